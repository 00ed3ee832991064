"""The largest job that is taken. Past one of these, the refusal names it."""

# Of a JSON document. They are counted before it is parsed, which takes many times the text's memory.
NESTING = 100
CONTAINERS = 1_000_000
TEXTS = 5_000_000
VALUES = 35_000_000

NODES = 20_000
MEMBERS = 40_000
# A dynamic analysis keeps dense matrices over the hinges and the masses.
DYNAMIC_HINGES = 12_000
MASSES = 5_000
# The numbers in those matrices: for the modes or the load patterns, and for shaking.
SHAPE_ENTRIES = 100_000_000
SHAKING_ENTRIES = 500_000_000
TIME_STEPS = 1_000
OBSERVATIONS = 1_000
MOTIONS = 20_000
RECORD_SAMPLES = 2_000_000
JOB_SAMPLES = 30_000_000
RUNS = 1_000_000
RUN_STEPS = 100_000_000
JOB_STEPS = 20_000_000_000
HISTORY_ROWS = 100_000_000
LAW_POINTS = 100
LOAD_CASES = 10_000
TARGETS = 1_000
BUCKLING_MODES = 200
PERIODS = 10_000
CHECKS = 1_000
LABELS = 64
