"""A second opinion on a generated model. It reads only the file's text, and shares no code with the generator."""

import re
import tomllib

import numba
import numpy as np

FUNCTIONS = {
    "pi": np.pi,
    "exp": np.exp,
    "sqrt": np.sqrt,
    "sin": np.sin,
    "cos": np.cos,
    "mod": np.mod,
    "where": np.where,
}
SAMPLES = 4000
SMALLEST = 1e-280  # below it a value counts as 0, before it loses digits


class PlainModel:
    def __init__(self, text):
        file = tomllib.loads(text)
        self.parameters, self.variables, self.step = file["parameters"], file["variables"], file["dt"]
        self.names, self.infected = list(self.variables), file["disease"]["infected"]
        self.period = file["disease"].get("period")
        self.season = file.get("definitions", {}).get("season", "1")
        self.motions = sorted({motion for variable in self.variables.values() for motion in variable.get("noise", {})})
        self.start = {name: variable["start"] for name, variable in self.variables.items()}
        self.claims = {
            f"{theorem['id']}/{place}": claim
            for theorem in file["theorems"]
            for place, claim in enumerate(theorem["claims"], 1)
        }

    def value(self, formula, values, t=0.0):
        """`values` can also replace a parameter or the season."""
        known = FUNCTIONS | self.parameters | {"t": t}
        return eval(_python(formula), known | {"season": eval(_python(self.season), known)} | values)

    def drift(self, values, t=0.0):
        return np.array([self.value(variable["drift"], values, t) for variable in self.variables.values()])

    def noise(self, values, t=0.0):
        """By variable and Brownian motion."""
        noises = [variable.get("noise", {}) for variable in self.variables.values()]
        return np.array([[self.value(noise.get(name, "0"), values, t) for name in self.motions] for noise in noises])

    def infected_jacobian(self, values):
        """By complex steps, which lose no digits."""
        rows = [self.names.index(name) for name in self.infected]
        return np.array([self.drift(values | {name: 1e-30j})[rows].imag / 1e-30 for name in self.infected]).T

    def simulate(self, seed, paths, steps, step):
        """Euler–Maruyama. Gives the times, and each variable by path and time."""
        states = np.empty((len(self.names), paths, SAMPLES))
        stride = steps // SAMPLES
        self._kernel()(np.random.default_rng(seed), states, stride, step)
        return step * stride * np.arange(1, SAMPLES + 1), dict(zip(self.names, states, strict=True))

    def _kernel(self):
        def change(variable):
            noise = (f" + ({term}) * d{motion}" for motion, term in variable.get("noise", {}).items())
            return _python(f"({variable['drift']}) * dt" + "".join(noise))

        names = ", ".join(self.names) + ","
        populations = [name for name in self.names if name not in ("b", "x")]  # a noisy rate can be negative
        step = [
            f"season = {_python(self.season).replace('where', 'choose')}",
            *(f"d{motion} = sqrt(dt) * rng.standard_normal()" for motion in self.motions),
            f"{names} = " + "".join(f"{name} + {change(variable)}, " for name, variable in self.variables.items()),
            *(f"{name} = {name} if {name} > {SMALLEST} else 0.0" for name in populations),
            "t += dt",
        ]
        source = [
            "def kernel(rng, states, stride, dt):",
            "  for path in range(states.shape[1]):",
            f"    t, {names} = 0.0, " + ", ".join(repr(float(value)) for value in self.start.values()),
            "    for sample in range(states.shape[2]):",
            "      for _ in range(stride):",
            *(f"        {line}" for line in step),
            *(f"      states[{index}, path, sample] = {name}" for index, name in enumerate(self.names)),
        ]
        scope = FUNCTIONS | self.parameters | {"choose": _choose}
        exec("\n".join(source), scope)
        return numba.njit(scope["kernel"])


@numba.njit
def _choose(condition, first, second):
    return first if condition else second


def _python(formula):
    formula = re.sub(r"if\((.*) (and|or) (.*?\) [<>=]+ [\d.]+),", _joined_conditions, formula)
    return formula.replace("if(", "where(").replace("^", "**")


def _joined_conditions(match):
    first, word, second = match.groups()
    return f"if(({first}) {'&' if word == 'and' else '|'} ({second}),"
