"""Between cells and the cohorts of one stratum and history. These run under `unrolled`.

`people[compartment, place]` has rows `stride` apart. The cohorts start at the place `head`, and end
after `reach` slots. `bounds` cuts those into age ranges, of which the first `ranges` hold anyone.
"""

from serovax.solve.kernel.flows import Flows
from serovax.solve.kernel.lanes import LANES
from serovax.solve.kernel.unrolled import Index, Indices, Number, Numbers, blocks, count, total

Row = list[tuple[Number, int]]


def _span(bounds: Indices, age: Index, reach: Index, head: Index) -> tuple[Index, Index]:
    return head + bounds[age], head + bounds[age + 1].at_most(reach)


def _row(flows: Flows, row: int, entries: Numbers) -> Row:
    """One cell's entries in a row of its propagator, each with its column."""
    return [(entries.one(at).block, column) for at, column in flows.row(row)]


def carry(
    flows: Flows,
    people: Numbers,
    stride: Index,
    sizes: Numbers,
    head: Index,
    bounds: Indices,
    reach: Index,
    ranges: Index,
    entries: Numbers,
    share: Number,
    counted: Numbers,
) -> None:
    """Apply the propagators. `counted[counter, LANES + slot]` gains the people counted."""
    size = flows.compartments
    counted += LANES + head * -1
    for age in count(0, ranges):
        rows = [_row(flows, row, entries + age) for row in range(size)]
        counters = [_row(flows, size + n, entries + age) for n in range(flows.counters)]
        counters = [[(share * factor, k) for factor, k in row] for row in counters]
        for at, inside in blocks(*_span(bounds, age, reach, head)):
            before = [(people + k * stride)[at] for k in range(size)]
            for n, row in enumerate(rows):
                found = total(factor * before[k] for factor, k in row)
                (people + n * stride)[at] = inside(found, before[n])
            for n, row in enumerate(counters):
                found = total(factor * before[k] for factor, k in row)
                (counted + n * stride)[at] += inside(sizes[at], Number(0.0)) * found


def look(
    flows: Flows,
    people: Numbers,
    stride: Index,
    sizes: Numbers,
    head: Index,
    bounds: Indices,
    reach: Index,
    ranges: Index,
    entries: Numbers,
    kept: Number,
    out: Numbers,
) -> None:
    """`out[way, place]`: those open to each way of infection, as if `carry` had run. They are added
    to `kept` times what is there.
    """
    for age in count(0, ranges):
        rows = [_row(flows, row, entries + age) for _, row in flows.at_risk]
        for at, inside in blocks(*_span(bounds, age, reach, head)):
            for way, row in enumerate(rows):
                found = total(factor * (people + k * stride)[at] for factor, k in row)
                before = (out + way * stride)[at]
                (out + way * stride)[at] = inside(kept * before + found * sizes[at], before)


def gather(
    flows: Flows,
    people: Numbers,
    stride: Index,
    sizes: Numbers,
    head: Index,
    bounds: Indices,
    reach: Index,
    ranges: Index,
    scale: Number,
    out: Numbers,
    out_stride: Index,
) -> None:
    """`out[compartment, range]` gains the people in each range of slots, times `scale`."""
    for age in count(0, ranges):
        sums = [Number(0.0).block for _ in range(flows.compartments)]
        for at, inside in blocks(*_span(bounds, age, reach, head), sums):
            size = inside(sizes[at], Number(0.0))
            sums[:] = [each + size * (people + k * stride)[at] for k, each in enumerate(sums)]
        for k, each in enumerate(sums):
            place = age + k * out_stride
            out.set_one(place, out.one(place) + scale * each.summed())
