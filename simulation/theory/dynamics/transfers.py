"""Who moves where at given values."""

from typing import NamedTuple

import numpy as np

from ...language.evaluate import Values, evaluate
from ...system.pieces import Piece
from ...system.transfers import PossibleTransfer
from ..numerics.arrays import Floats
from ..numerics.tolerances import NEGLIGIBLE


class CheckedTransfer(NamedTuple):
    """Both arrays are by case."""

    transfer: PossibleTransfer
    is_paid_for: np.ndarray  # by the source's losses; otherwise the target is fed, and nobody moves
    is_open: np.ndarray  # its rate is not 0


def checked_transfers(transfers: list[PossibleTransfer], at: Values) -> list[CheckedTransfer]:
    """`at` has scattered points for each case. A gain has one source, and a loss pays only once."""

    def size(piece: Piece) -> Floats:
        return np.nan_to_num(np.abs(np.broadcast_to(evaluate(piece.size, at), at[piece.variable].shape)), posinf=0)

    left: dict[tuple[Piece, ...], Floats] = {}
    has_source: dict[Piece, np.ndarray] = {}
    found = []
    for transfer in transfers:
        gain = size(transfer.gain)
        if transfer.losses not in left:
            left[transfer.losses] = np.sum([size(loss) for loss in transfer.losses], axis=0) * (1 + NEGLIGIBLE)
        is_taken = has_source.get(transfer.gain, np.zeros(len(gain), bool))
        is_paid_for = (gain <= left[transfer.losses]).all(axis=1) & ~is_taken
        left[transfer.losses] -= gain * is_paid_for[:, None]
        has_source[transfer.gain] = is_taken | is_paid_for
        found.append(CheckedTransfer(transfer, is_paid_for, np.count_nonzero(gain, axis=1) > 0))
    return found
