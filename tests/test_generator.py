"""The generator's answers, against calculations that see only the text of its files."""

import functools
import math

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from support import generator
from support.generator.design import NOISES
from support.generator.plain import PlainModel

SEEDS = range(100)
REWRITES = {
    "time": lambda generated: generator.in_other_time_unit(generated, 365),
    "population": lambda generated: generator.in_other_population_unit(generated, 1e-3),
    "order": lambda generated: generator.reordered(generated, 1),
    "elimination": generator.with_variable_eliminated,
    "split": generator.with_terms_split,
}
BOUNDS = ("equals", "at_least", "at_most", "above", "below", "level")
STEP_ERROR = 0.02  # of Euler's scheme and a finite horizon; a false claim misses by 10%

generate = functools.cache(generator.generate)


def first_seeds(count, *features, without=()):
    def fits(kind):
        return all(words in kind for words in features) and not any(words in kind for words in without)

    return [seed for seed in SEEDS if fits(generate(seed).kind)][:count]


def some_state(plain):
    """No class is empty, and each total is that of the start."""
    state = dict(plain.start)
    for name in state:
        if name[0] in "RV" and (susceptible := "S" + name[1:]) in state:
            moved = state[susceptible] / 10
            state[name], state[susceptible] = state[name] + moved, state[susceptible] - moved
    return state


def assert_answers_fit_the_text(generated):
    plain = PlainModel(generated.text)
    mean_season = {"season": np.mean(plain.value("season", {}, (np.arange(1000) + 0.5) / 1000 * (plain.period or 1)))}
    free = generated.disease_free | mean_season
    tolerance = 1e-10 * max(plain.start[name] for name in plain.infected) / plain.step

    assert generated.disease_free.keys() == set(plain.names)
    assert [free[name] for name in plain.infected] == [0] * len(plain.infected)
    assert plain.drift(free) == pytest.approx(0, abs=tolerance)
    if generated.endemic:
        assert all(value > 0 for name, value in generated.endemic.items() if name != "x")
        assert plain.drift(generated.endemic) == pytest.approx(0, abs=tolerance)

    no_transmission = {name: 0 for name in [*plain.parameters, "b"] if name.startswith("b")}
    transfers = -plain.infected_jacobian(free | no_transmission)
    infections = plain.infected_jacobian(free) + transfers
    assert generated.r0 == pytest.approx(np.abs(np.linalg.eigvals(infections @ np.linalg.inv(transfers))).max())

    state = some_state(plain)
    for total in generated.totals:
        rows = [plain.names.index(name) for name in total]
        assert plain.drift(state)[rows].sum() == pytest.approx(0, abs=tolerance)
        assert plain.noise(state)[rows].sum(axis=0) == pytest.approx(0, abs=tolerance * plain.step**0.5)
        for equilibrium in filter(None, [generated.disease_free, generated.endemic]):
            assert sum(equilibrium[name] for name in total) == pytest.approx(sum(state[name] for name in total))


def test_a_seed_gives_one_file():
    assert generator.generate(7).text == generate(7).text != generate(8).text


def test_the_models_are_varied_and_within_the_limits():
    models = [generate(seed) for seed in SEEDS]
    features = ["closed", "balanced", "open", "slow births", "vaccination", "3 groups", "vectors", "latent", "smooth"]
    features += ["term-time", "linear treatment", "saturated treatment", *(f" {noise} noise" for noise in NOISES)]
    assert [words for words in features if not first_seeds(1, words)] == []
    assert 0.45 < np.mean([truth for generated in models for truth in generated.truths.values()]) < 0.55
    for generated in models:
        plain = PlainModel(generated.text)
        assert list(plain.claims) == list(generated.truths)
        assert 6 <= len(plain.claims) <= 10
        assert len(plain.names) <= 12
        assert 0.29 < generated.r0 < 0.85 or 1.15 < generated.r0 < 5.1


def test_r0_the_equilibria_and_the_totals_fit_the_text():
    for seed in SEEDS:
        assert_answers_fit_the_text(generate(seed))


@pytest.mark.parametrize("name", REWRITES)
def test_a_rewrite_is_the_same_model(name):
    per_time, people = 365 if name == "time" else 1, 1e-3 if name == "population" else 1
    for original in map(generate, SEEDS[:40]):
        rewritten = REWRITES[name](original)
        if rewritten is None:
            assert original.totals == []
            continue
        assert_answers_fit_the_text(rewritten)
        assert rewritten.truths == original.truths
        assert rewritten.invasion_rate == (original.invasion_rate and pytest.approx(original.invasion_rate * per_time))

        old, new = PlainModel(original.text), PlainModel(rewritten.text)
        assert new.motions == old.motions
        assert max(len(variable["drift"]) for variable in new.variables.values()) <= 1000
        rates = {"x": 1, "b": new.parameters.get("beta", 1) / old.parameters.get("beta", 1)}
        factors = {variable: rates.get(variable, people) for variable in new.names}
        rows, column = [old.names.index(variable) for variable in new.names], np.array([[*factors.values()]]).T
        before = some_state(old) | ({"x": 0.3} if "x" in old.names else {})
        after = {variable: before[variable] * factor for variable, factor in factors.items()}
        t = 0.61 * (old.period or 1)
        np.testing.assert_allclose(
            new.drift(after, t / per_time),
            old.drift(before, t)[rows] * column[:, 0] * per_time,
            atol=1e-12 * max(after.values()) / new.step,
        )
        np.testing.assert_allclose(new.noise(after, t / per_time), old.noise(before, t)[rows] * column * per_time**0.5)

        for old_claim, new_claim in zip(old.claims.values(), new.claims.values(), strict=True):
            for key in old_claim.keys() & BOUNDS:
                factor = per_time
                if old_claim["kind"] != "growth":
                    factor = new.value(new_claim["of"], after, t / per_time) / old.value(old_claim["of"], before, t)
                assert float(new_claim[key]) == pytest.approx(float(old_claim[key]) * factor, rel=1e-9, abs=0)


def test_the_invasion_rate_without_noise_is_the_floquet_exponent():
    for generated in map(generate, first_seeds(12, " no noise") + first_seeds(4, " no noise", "forcing")):
        plain = PlainModel(generated.text)
        period = plain.period or 20 * plain.step
        steady = plain.infected_jacobian(generated.disease_free | {"season": 0})
        seasonal = plain.infected_jacobian(generated.disease_free | {"season": 1}) - steady
        steady -= generated.invasion_rate * np.eye(len(steady))

        def slope(t, flat, plain=plain, steady=steady, seasonal=seasonal):
            return ((steady + plain.value("season", {}, t) * seasonal) @ flat.reshape(steady.shape)).ravel()

        start = np.eye(len(steady)).ravel()
        end = solve_ivp(slope, (0, period), start, rtol=1e-8, atol=1e-20, max_step=period / 20).y[:, -1]
        assert np.abs(np.linalg.eigvals(end.reshape(steady.shape))).max() == pytest.approx(1, rel=1e-3)


def test_the_invasion_rate_of_two_noisy_classes_is_that_of_their_linear_equations():
    models = [generate(seed) for seed in first_seeds(100, without=[" no noise"])]
    models = [generated for generated in models if len(generated.infected) == 2 and generated.invasion_rate]
    assert models
    for generated in models:
        plain, rng = PlainModel(generated.text), np.random.default_rng(0)
        matrix, step, steps = plain.infected_jacobian(generated.disease_free), plain.step / 4, 6000
        tiny = 1e-9 * plain.start[plain.infected[0]]
        noise = plain.noise(generated.disease_free | dict.fromkeys(plain.infected, tiny)) / tiny
        sigmas = np.linalg.norm(noise[[plain.names.index(name) for name in plain.infected]], axis=1)
        transition = np.eye(2) + matrix * step + matrix @ matrix * step**2 / 2
        state, logarithms = np.ones((200, 2)), np.zeros(200)
        for count in range(-steps // 2, steps):
            kicks = np.exp(sigmas * step**0.5 * rng.standard_normal(state.shape) - sigmas**2 * step / 2)
            state = state @ transition.T * kicks
            norms = state.sum(axis=1)
            state /= norms[:, None]
            logarithms += np.log(norms) * (count >= 0)
        rate, error = mean_and_error(logarithms / (steps * step))
        assert abs(rate - generated.invasion_rate) <= error


def mean_and_error(values):
    mean = values.mean()
    return mean, STEP_ERROR * abs(mean) + (4 * values.std(ddof=1) / values.size**0.5 if values.size > 1 else 0)


def growth_rates(times, paths):
    """Over the later half of the time for which each path is above 0."""
    ends = np.array([np.flatnonzero(path > 1e-250)[-1] for path in paths])
    rows, starts = np.arange(len(paths)), ends // 2
    return np.log(paths[rows, ends] / paths[rows, starts]) / (times[ends] - times[starts])


def within(claim, value, error):
    """Whether a measurement fits the claim's bounds, or None if its error leaves that open."""
    bounds = {key: float(claim[key]) for key in claim.keys() & BOUNDS}
    low = max((bounds[key] for key in bounds.keys() - {"at_most", "below"}), default=-math.inf)
    high = min((bounds[key] for key in bounds.keys() - {"at_least", "above"}), default=math.inf)
    if value + error < low or value - error > high:
        return False
    if low == high:
        return True if error < 0.045 * abs(low) or low == 0 else None
    return True if low <= value - error and value + error <= high else None


def measured_truth(plain, claim, times, states):
    late = times > times[-1] / 2
    # Square-root noise and an empty class make 1/I infinite, which is the answer.
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        values = plain.value(claim.get("of", "0"), states, times) + 0 * states[plain.infected[0]]
    infected = sum(states[name] / plain.start[name] for name in plain.infected if plain.start[name])
    lasts = infected[:, late].mean() > 1e-4
    kind, tail = claim["kind"], values[:, late]
    if kind == "growth":
        rate, error = mean_and_error(growth_rates(times, values))
        return within(claim, rate, error + lasts * 10 / times[-1])
    if kind in ("stationary", "periodic"):
        return lasts and (kind == "periodic") == bool(plain.period)
    if kind == "bounded":
        return bool(np.median(tail) < 1e12 * np.median(values[:, 0]))
    if kind == "exists":
        return None

    size = np.abs(values[:, : len(times) // 20]).mean()
    vanishes = np.abs(tail).mean() < 1e-4 * size
    if kind in ("persists", "moment-decays"):
        return vanishes == (kind == "moment-decays")
    mean, error = (0, 0) if vanishes else mean_and_error(tail.mean(axis=1))
    low, high = (0, 0) if vanishes else (tail.min(), tail.max())
    if kind == "average":
        return within(claim, mean, error + (claim.get("equals") == "0.0") * STEP_ERROR * size)
    if kind == "crosses":
        return low * (1 - STEP_ERROR) <= float(claim["level"]) <= high * (1 + STEP_ERROR)
    verdicts = [within(claim, extreme, STEP_ERROR * extreme) for extreme in (low, high)]
    return False if False in verdicts else all(verdicts) or None


def measured_truths(generated, paths=12, steps=400_000):
    plain = PlainModel(generated.text)
    times, states = plain.simulate(0, paths if plain.motions else 1, steps, plain.step / 5)
    return {name: measured_truth(plain, claim, times, states) for name, claim in plain.claims.items()}


@pytest.mark.parametrize("fate", ["persists", "dies out", "burns out"])
def test_long_runs_agree_with_the_claims(fate):
    # A run cannot outlast slow births, or an endemic phase that only chance ends.
    seeds = [seed for noise in NOISES for seed in first_seeds(1, f" {noise} noise", fate, without=["slow births"])]
    decided = []
    for generated in map(generate, seeds):
        measured = {name: truth for name, truth in measured_truths(generated).items() if truth is not None}
        assert measured == {name: generated.truths[name] for name in measured}, generated.text
        decided.append(len(measured) / len(generated.truths))
    assert np.mean(decided) > 0.8
