"""An edited paper with a secret in each place that a published file must leave out, and a search for those secrets."""

import re
from html import unescape
from urllib.parse import unquote

from . import ROOT
from .editing import text_in

CITATION = re.search('citation = "(.*)"', (ROOT / "simulation/models/logistic-sir.toml").read_text("utf-8"))[1]
IS_EDITED = "A user edited this copy of a paper’s model. It is not the authors’."

# An SIS whose theorem forgets Itô's term, under the id and the citation of a built-in paper.
TEXT = f'''# SECRETtop
format = 1
id = "logistic-sir"  # SECRETafter, with "quotes" and \'\'\'
title = "SIS #2"
citation = "{CITATION}"
about = "SECRETabout"
short_title = "SECRETshort"
start_here = {{ text = "SECRETstart", preset = "printed" }}
default_preset = "printed"
disease = {{ infected = [  # SECRETinside
    "I",
] }}
notes = [{{ text = "SECRETnote" }}]
remarks = [{{ when = ["b > 100"], text = "SECRETremark" }}]
summary.first = [{{ when = ["b > 100"], text = "SECRETsummary" }}, {{ text = "R₀ is {{R0}}" }}]

[parameters]  # SECRETheading
b = {{ value = 3, max = 8, label = "SECRETlabel", group = "SECRETgroup" }}
g = 1
s = {{ value = 0.2, max = 3 }}

[variables.I]
start = 0.1
drift = "b*I*(1 - I) - g*I"
noise = {{ B = "s*I" }}

[[theorems]]
id = "thm-1"
hypotheses = ["b > g"]
undefined_because = "SECRETbecause"
claims = [{{ text = "I persists.", kind = "persists", of = "I" }}]
notes = [{{ text = "Strong noise ends it.", preset = "noisy" }}]

[presets]
unpublished = {{ title = "SECRETpreset", values = {{ b = 2 }} }}
printed = {{ title = "Figure 1", like = "unpublished", in_paper = true, notes = [{{ text = "SECRETonpreset" }}] }}
noisy = {{ title = "SECRETlinked", like = "printed", values = {{ s = 2 }} }}

[[lessons]]
id = "first"
title = "The first lesson"
steps = [{{ question = "What happens?", explanation = "SECRETfirst" }}]

[[lessons]]
id = "exam"
title = "The exam"
steps = [{{ question = "And now?", explanation = "SECRETexam" }}]
# SECRETend'''
COMMENTS = {"top", "after", "inside", "heading", "end"}
ALL = set(re.findall("SECRET([a-z]+)", TEXT))


def secrets_in(content):
    """Also in the links that hold a model, and over the ends of lines. An id that fetches the text is one too."""
    plain = unquote(unescape(content))
    texts = [plain, *map(text_in, re.findall(r"#model=1\.[\w-]+\.end", re.sub(r"\s", "", plain)))]
    found = {name for name in ALL if any(f"SECRET{name}" in text for text in texts)}
    return found | ({"id"} if re.search("posted~|[0-9a-f]{32}", plain) else set())
