from sizemort.data.lengths.sample import Sample
from sizemort.findings import Reading


def youngest(samples: list[Sample], reading: Reading) -> list[Sample]:
    raise NotImplementedError
