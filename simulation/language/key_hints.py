"""What an author meant by a key that a table does not have."""

from collections.abc import Collection

from ..errors import suggestion

_BELONGS_UNDER = {"claims": "theorems", "corrections": "theorems", "steps": "lessons"}
# What authors guess for a key, where no spelling is near.
_OTHER_WORDS = {
    "title": "name",
    "label": "name title description",
    "about": "description",
    "start": "initial init initial_value value x0",
    "value": "default formula expression",
    "drift": "equation rate",
    "noise": "diffusion",
    "hypotheses": "condition conditions assumptions if when",
    "text": "statement",
    "kind": "type",
    "of": "variable",
    "from": "source",
    "to": "target into",
    "rate": "propensity",
    "changes": "change stoichiometry",
    "flows": "transitions reactions events",
}


def hint_for_key(key: str, known: Collection[str]) -> str:
    if key in _BELONGS_UNDER:
        return f" Write [[{_BELONGS_UNDER[key]}.{key}]] after its [[{_BELONGS_UNDER[key]}]]."
    meant = [word for word, others in _OTHER_WORDS.items() if word in known and key.lower() in others.split()]
    return f" Did you mean {meant[0]}?" if meant else suggestion(key, known)
