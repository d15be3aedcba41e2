"""The stages of a measurement, written against the instrument protocols alone.

Start at `stages`, which strings them together.

    where to measure   job, vantage, heights, ceiling
    the instruments    station, with its meter and motion
    the stages         ambient, timing, prescan, reduction, zoom, search, linearity, recheck
    for the prescan    pacing
    for reduction      panorama, sightings
    for the search     adaptive or textbook for steady carriers; study, then thorough, for the rest
    one suspect        probes, intervals, drift, patterns, final
    what is kept       records, judged by verdict
    other methods      apd, in_situ, substitution
"""
