"""Which features a model has, and which of them go together."""

from dataclasses import dataclass

from .draws import chance, pick

NOISES = {
    "no": 20,
    "proportional": 22,  # σX dB on every class
    "infected-only": 8,  # the same on the infected classes
    "transmission": 20,  # σSI dB moves people from S to I
    "OU": 6,  # β is an Ornstein–Uhlenbeck process
    "log-OU": 10,  # ln β is one
    "root": 7,  # σ√X dB on every class
    "root-flow": 7,  # √flow dB moves people
}


@dataclass(frozen=True)
class Design:
    noise: str
    course: str
    demography: str  # "closed" has no births, "balanced" one birth for each death, and "open" a constant inflow
    slow_births: bool
    disease_deaths: bool
    vaccination: bool
    host_groups: int
    vector_classes: int  # 0 without vectors, 2 for SI and 3 for SEI
    latent_stages: int
    infectious_stages: int
    treatment: str | None
    incidence: str  # "frequency" divides by the sum of the classes, and "fixed-N" by a parameter
    forcing: str | None

    @property
    def infected_per_group(self):
        return self.latent_stages + self.infectious_stages + bool(self.treatment)

    @property
    def one_group(self):
        return self.host_groups == 1 and not self.vector_classes

    @property
    def one_infected_class(self):
        return self.one_group and self.infected_per_group == 1

    @property
    def burns_out(self):
        """Nothing replaces the susceptible."""
        return self.demography == "closed" and self.course == "SIR"

    @property
    def root_noise(self):
        return self.noise in ("root", "root-flow")

    @property
    def noise_keeps_totals(self):
        return self.noise not in ("proportional", "infected-only", "root")

    @property
    def noisy_without_disease(self):
        return self.noise in ("proportional", "root")

    @property
    def variable_count(self):
        uninfected = 1 + (self.course != "SIS") + (self.vaccination and self.course == "SIR")
        return self.host_groups * (uninfected + self.infected_per_group) + self.vector_classes + ("OU" in self.noise)

    def __str__(self):
        features = {
            f"{self.demography} {self.course}": True,
            "slow births": self.slow_births,
            "disease deaths": self.disease_deaths,
            "vaccination": self.vaccination,
            f"{self.host_groups} groups": self.host_groups > 1,
            "vectors": self.vector_classes,
            f"latent stages: {self.latent_stages}": self.latent_stages,
            f"infectious stages: {self.infectious_stages}": self.infectious_stages > 1,
            f"{self.treatment} treatment": self.treatment,
            f"{self.incidence} incidence": True,
            f"{self.forcing} forcing": self.forcing,
            f"{self.noise} noise": True,
        }
        return ", ".join(words for words, present in features.items() if present)


def draw_design(rng):
    noise = pick(rng, NOISES)  # drawn once, so that the choosier kinds keep their shares
    while True:
        demography = pick(rng, {"closed": 40, "balanced": 15, "open": 45})
        host_groups, vector_classes = pick(rng, {(1, 0): 52, (2, 0): 17, (3, 0): 13, (1, 2): 11, (1, 3): 7})
        design = Design(
            noise=noise,
            course=pick(rng, {"SIS": 35, "SIR": 35, "SIRS": 30}),
            demography=demography,
            slow_births=demography != "closed" and chance(rng, 0.15),
            disease_deaths=demography == "open" and chance(rng, 0.4),
            vaccination=chance(rng, 0.3),
            host_groups=host_groups,
            vector_classes=vector_classes,
            latent_stages=pick(rng, {0: 65, 1: 27, 2: 8}),
            infectious_stages=pick(rng, {1: 80, 2: 14, 3: 6}),
            treatment=pick(rng, {None: 70, "linear": 12, "saturated": 18}),
            incidence=pick(rng, {"mass-action": 35, "frequency": 30, "fixed-N": 12, "saturating": 23}),
            forcing=pick(rng, {None: 76, "smooth": 13, "term-time": 11}),
        )
        if design.variable_count <= 12 and _is_well_posed(design) and _has_a_sharp_threshold(design):
            return design


def _is_well_posed(design):
    if not design.noise_keeps_totals:
        return design.demography == "open"  # otherwise the total is a martingale, and ends at zero
    # Noise on transmission must vanish with the class that it feeds, or it would push that class below zero.
    if design.noise == "transmission":
        return design.infected_per_group == 1 and not design.vector_classes
    if design.noise in ("OU", "root-flow"):
        return design.one_infected_class
    return True


def _has_a_sharp_threshold(design):
    """Leaves out what can bifurcate backwards, and what has no known law without the disease."""
    if design.vaccination and (design.course == "SIS" or design.burns_out):
        return False
    if design.vaccination and design.noise == "proportional" and not design.one_infected_class:
        return False
    if design.vector_classes and design.burns_out:
        return False
    if design.treatment == "saturated" and not design.one_group:
        return False
    if design.incidence == "frequency" and (design.disease_deaths or not design.noise_keeps_totals):
        return design.one_group and not design.vaccination  # S/N is then 1 without the disease, and less with it
    return True
