"""The measuring procedure of clause 8, written against the instrument protocols alone.

Start at `stages.procedure`. Each package uses only those under it:

    stages     clause 8 in order
    search     the ways to find a maximum
    signals    one class for each kind of signal
    control    the only code that drives the receiver and the axes
    setup      where and what to measure
    analysis   pure functions on arrays

`records` is what the stages journal, and `stored` loads the arrays behind those records.
"""
