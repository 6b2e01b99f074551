"""What the report says. It is addressed to an editor, and its authors must be able to read it."""

import shlex
from collections.abc import Iterator

from .... import __version__
from ....simulation.evidence.finding import Finding, Verdict
from ....simulation.language.expressions import Name
from ....simulation.language.lines import lines_of
from ....simulation.language.model import INVASION, Claim, Model, Theorem
from ....simulation.language.notation import RELATIONS, InlineLatex, PlainText
from ....simulation.language.numerals import distinct_texts, listed
from ....simulation.language.reading import how_to_read
from ....simulation.referee.results import Counterexample, Outcome
from ....simulation.wording.invasion import disagreement, rate_text
from ....simulation.wording.printed import Agreement
from ...excerpts import for_a_report
from ...links import page_address, shared_address
from ...provenance import marked_citation, marked_title, provenance_of, travels_in_links
from ...results import Dossier
from .. import referee_words as words
from .blocks import Block, Chart, Code, Document, Formula, Heading, Link, Paragraph, Table
from .charts import margin_chart, running_chart

_LOCAL_SERVER = "http://127.0.0.1:8050"
_SCOPE = (
    "This is a numerical recomputation from a model file. It is no peer review, and it has not read the proofs. "
    "A finding can come from a difference between that file and the paper, or from an assumption that the paper "
    "makes elsewhere."
)
_EXCERPT = "This is the part of the file that the findings rest on, without its comments."
_METHOD = (
    "For each claim, points were drawn inside its hypotheses and near their edges, and moved towards a smaller margin. "
    "Each was screened with 64 short paths. A suspect point had the full check: 256 long paths, a 99.9% interval, and "
    "the step and the horizon varied one at a time. It was then taken back towards one of the file's examples, and "
    "rounded. A counterexample passed two more full checks on fresh noise, one of them from half the step, "
    "and missed its bound by at least 4% in both."
)
_LIMITS = (
    "A claim is about exact solutions as time tends to infinity, and a simulation has neither. So a counterexample is "
    "evidence, and no disproof. Where none was found, the claim can still fail outside the ranges below, in a small "
    "region, or by a small amount. A point stays undecided near a threshold, under heavy tails, and where the rates "
    "differ too much for a run to reach the long run. The share that measures a theorem's sharpness depends on the "
    "ranges, in which each value is uniform, or with the same chance uniform in its logarithm."
)


def report(dossier: Dossier, model_argument: str) -> Document:
    """`model_argument` names the model on a command line."""
    writer, model = _Writer(dossier, model_argument), dossier.scenario.model
    return Document(f"Recomputation of “{marked_title(model)}”", list(writer.blocks()))


class _Writer:
    def __init__(self, dossier: Dossier, model_argument: str) -> None:
        self._dossier, self._review, self._argument = dossier, dossier.review, model_argument
        self._model: Model = dossier.scenario.model
        self._text, self._latex = PlainText(self._model.symbols), InlineLatex(self._model.symbols)
        self._excerpt = for_a_report(self._model) if travels_in_links(self._model) else None

    def blocks(self) -> Iterator[Block]:
        if provenance := provenance_of(self._model):
            yield Paragraph("", lead=provenance.sentence)
        if self._model.citation:
            yield Paragraph(marked_citation(self._model), is_minor=True)
        yield from self._summary()
        yield from self._equations()
        yield from self._printed()
        if self._model.theorems:
            yield Heading("The theorems")
        for theorem in self._model.theorems.values():
            yield from self._theorem(theorem)
        yield from self._threshold()
        yield from self._method()
        if self._excerpt:
            yield from self._model_file(self._excerpt)

    def _summary(self) -> Iterator[Block]:
        yield Heading("Summary")
        yield Paragraph(" ".join(words.summary_of(self._model, self._review)))
        rows = [row for example in self._dossier.examples.values() for row in example.printed]
        differing = [row.subject for row in rows if row.agreement is Agreement.DIFFERS]
        if rows:
            others = f" The recomputation differs for {listed(list(dict.fromkeys(differing)))}." if differing else ""
            agreeing = f"{len(rows) - len(differing)} of {len(rows)}"
            yield Paragraph(f"Of what the paper prints for its examples, {agreeing} entries were reproduced.{others}")
        yield Paragraph(_SCOPE, is_minor=True)

    def _equations(self) -> Iterator[Block]:
        model, text, latex = self._model, self._text, self._latex
        yield Heading("The equations")
        yield from map(Formula, lines_of(model, text), lines_of(model, latex))
        yield Paragraph(" ".join(how_to_read(model)))
        if model.definitions or model.quantities:
            yield Paragraph("These abbreviations are used.")
        for definition in model.definitions.values():
            yield Formula(text.definition(definition), latex.definition(definition))
        for name, quantity in model.quantities.items():
            if name != model.derived_invasion_rate:
                yield Formula(*(f"{one.symbol(name)} = {one.of(quantity.formula.written)}" for one in (text, latex)))
                if quantity.label and isinstance(quantity.formula.written, Name):  # another name explains nothing
                    yield Paragraph(f"{text.symbol(name)}: {quantity.label}.", is_minor=True)

    def _printed(self) -> Iterator[Block]:
        rows = [
            [self._title(name) * (place == 0), row.subject, row.printed, row.recomputed, row.agreement.value]
            for name, example in self._dossier.examples.items()
            for place, row in enumerate(example.printed)
        ]
        yield Heading("Printed and recomputed values")
        if not rows:
            yield Paragraph("The model file records no printed values.")
            return
        yield Table(["Example", "Subject", "Printed", "Recomputed", "Agreement"], rows, [0.33, 0.21, 0.14, 0.17, 0.15])
        yield Paragraph(
            "A value agrees if it is within one unit of the last printed digit, and nearly within 0.5%.", is_minor=True
        )

    def _theorem(self, theorem: Theorem) -> Iterator[Block]:
        hypotheses = (*theorem.hypotheses.defined_when, *theorem.hypotheses.conditions)
        yield Heading(": ".join(filter(None, [theorem.name, theorem.title])) or theorem.id, level=2)
        yield Paragraph("" if hypotheses else "None.", lead="Hypotheses.")
        yield from (Formula(self._text.condition(one), self._latex.condition(one)) for one in hypotheses)
        for number, claim in enumerate(theorem.claims, 1):
            yield from self._claim(claim, f"Claim {number}." if len(theorem.claims) > 1 else "Claim.")
        if chart := self._chart(theorem):
            yield chart
        for claim in theorem.corrections:
            yield from self._claim(claim, "A variant that is not in the paper.")
        if (sharpness := self._review.sharpness.get(theorem.id)) and not sharpness.why_undefined:
            yield Paragraph(words.sharpness_text(theorem, self._review), lead="Sharpness.")
        elif sharpness:
            yield Paragraph(words.sharpness_text(theorem, self._review), is_minor=True)
        for note in theorem.notes:
            yield Paragraph(note.text, lead="Note in the model file.", is_minor=True)
            if note.preset:
                yield self._link(f"preset={note.preset}&view_tab=evidence")

    def _claim(self, claim: Claim, lead: str) -> Iterator[Block]:
        found = self._review.claims[claim.id]
        yield Paragraph(claim.text, lead)
        if claim.kind and (at_example := self._at_an_example(claim)):
            name, finding = at_example
            verdict = f"At the example “{self._title(name)}” the verdict is {finding.verdict.value}."
            yield Paragraph(f"{verdict} {finding.reason.text}", is_minor=True)
        name = words.OUTCOME_NAMES[found.outcome]
        yield Paragraph(words.account_of(self._model, found), lead=f"Search: {name}.")
        if found.counterexample:
            yield from self._hypotheses_at_the_counterexample(claim)
            yield from self._how_to_see(found.counterexample)

    def _hypotheses_at_the_counterexample(self, claim: Claim) -> Iterator[Block]:
        """Its authors will check these first."""
        readings = []
        for one in self._dossier.at_counterexamples.get(claim.id, []):
            left, right = distinct_texts(one.left, one.right)
            if one.holds:  # one that needs a simulated rate can be open on this other noise
                readings.append(f"{self._text.condition(one.condition)} reads {left} {RELATIONS[one.relation]} {right}")
        if readings:
            yield Paragraph(f"There {'; '.join(readings)}.", is_minor=True)

    def _how_to_see(self, found: Counterexample) -> Iterator[Block]:
        scenario = words.scenario_of(self._model, found)
        values = [f"{name}={text}" for name, text in scenario.changes().items() if not name.startswith("view_")]
        yield Paragraph(f"In full, {words.values_text(self._model, found.values)}.", is_minor=True)
        yield Code(shlex.join(["epinoise", "evidence", self._argument, *values]))
        yield self._link(scenario.query())

    def _link(self, query: str) -> Link:
        """A model that it holds is printed only once, at the end."""
        address = shared_address(self._excerpt, query) if self._excerpt else page_address(self._model, query)
        start, mark, _ = address.partition("#")
        return Link(_LOCAL_SERVER + address, _LOCAL_SERVER + start + ("#…" if mark else ""))

    def _chart(self, theorem: Theorem) -> Chart | None:
        """A counterexample's run, or else the claim that came closest, or else the run at an example."""
        searches = {number: self._review.claims[claim.id] for number, claim in enumerate(theorem.claims, 1)}
        names = {number: f"claim {number}" if len(searches) > 1 else "the claim" for number in searches}
        charts = [
            running_chart(found.counterexample.finding.decisive, f"at the counterexample to {names[number]}")
            or running_chart(found.counterexample.finding.measurement, f"at the counterexample to {names[number]}")
            or margin_chart([*found.margins] or [-1], names[number])
            for number, found in searches.items()
            if found.outcome is Outcome.COUNTEREXAMPLE and found.counterexample
        ]
        bounded = [
            number
            for number, found in searches.items()
            if found.closest and found.closest.measurement.bound and any(abs(one) > 1e-6 for one in found.margins)
        ]
        for number in sorted(bounded, key=lambda number: searches[number].margins[0]):
            charts.append(margin_chart(searches[number].margins, names[number]))
        others = [
            running_chart(found.closest.measurement, f"at the closest point for {names[number]}")
            for number, found in searches.items()
            if found.closest
        ]
        return next(filter(None, [*charts, *others]), None)

    def _threshold(self) -> Iterator[Block]:
        model, examples = self._model, self._dossier.examples
        yield Heading("The sharp threshold")
        if not model.disease.infected:
            yield Paragraph("The model file names no infected classes, so no invasion rate is derived.")
            return
        symbol, (first, example) = model.symbols[INVASION], next(iter(examples.items()))
        yield Paragraph(
            f"The invasion rate {symbol} is the growth rate of the logarithm of the infected while they are rare. "
            f"Its sign says whether a rare disease grows. For the example “{self._title(first)}” it follows so."
        )
        yield from (Paragraph(line, lead=f"{number}.") for number, line in enumerate(example.theory.derivation, 1))
        rows = []
        for name, one in examples.items():
            speaking = [theorem.label for theorem in one.theory.claiming_theorems if theorem.threshold]
            rows.append([self._title(name), rate_text(one.theory.constants, 4), listed(speaking) or "none"])
        yield Table(["Example", symbol, "Threshold theorems that apply"], rows, [0.4, 0.22, 0.38])
        for name, one in examples.items():
            if text := disagreement(model, one.theory.constants):
                yield Paragraph(text, lead=f"{self._title(name)}.")

    def _method(self) -> Iterator[Block]:
        model, review, seed = self._model, self._review, self._dossier.scenario.seed
        yield Heading("The method and its limits")
        yield Paragraph(
            f"{_METHOD} In all there were {review.brief_checks:,} short checks and {review.full_checks} full ones."
        )
        yield Paragraph(_LIMITS)
        ranges = [f"{model.symbols[name]} from {words.range_text(ends)}" for name, ends in review.ranges.items()]
        yield Paragraph(f"{'; '.join(ranges)}. A value is 0 only where a hypothesis says so.", lead="Ranges.")
        if review.assumed:
            yield Paragraph(f"{listed(review.assumed)}, unless that left no point inside.", lead="Also assumed:")
        yield Heading("To repeat this")
        yield Paragraph(
            f"EpiNoise {__version__} made this report with the seed {seed}. "
            "The links open while the second command runs."
        )
        yield Code(shlex.join(["epinoise", "referee", self._argument, f"seed={seed}", "--out", "report.html"]))
        needs_file = self._argument != model.id and not self._excerpt
        yield Code(shlex.join(["epinoise", "serve", *[self._argument] * needs_file]))

    def _model_file(self, excerpt: str) -> Iterator[Block]:
        address = _LOCAL_SERVER + shared_address(excerpt)
        yield Heading("The model file")
        yield Paragraph(f"{_EXCERPT} The commands read it as {self._argument}.")
        yield Code(excerpt.rstrip("\n"))
        yield Paragraph("This link holds the same text. In the links above, … stands for all that follows its #.")
        yield Link(address, address)

    def _at_an_example(self, claim: Claim) -> tuple[str, Finding] | None:
        for name, example in self._dossier.examples.items():
            if example.evidence and example.evidence.findings[claim.id].verdict is not Verdict.NOT_APPLICABLE:
                return name, example.evidence.findings[claim.id]
        return None

    def _title(self, preset: str) -> str:
        return self._model.presets[preset].title
