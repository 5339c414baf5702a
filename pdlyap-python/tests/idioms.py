"""Ordinary Python, as the body of a method. A body sees x, old, f, t, k and steps, and all that `PRELUDE` defines."""

PRELUDE = """
import abc, argparse, array, bisect, cmath, collections, contextlib, copy, dataclasses, decimal, enum, functools, heapq, itertools
import logging, math, numbers, operator, os, random, secrets, statistics, time, types, typing
from decimal import Decimal
from fractions import Fraction
from math import sqrt, pi
from numpy.random import default_rng
import numpy as np, pandas, scipy.linalg, scipy.special
import pdlyap as pd

L, MODE, VERBOSE, NOTHING = 4, "fast", False, None
WEIGHTS, PAIR, NESTED = [0.5, 0.25, 0.25], (0.75, 0.25), [[1, 2], [3, 4]]
TABLE, ARRAY, TABLEAU = {"fast": 0.5, "slow": 0.125}, np.array([0.5, 0.25, 0.25]), np.array([[0, 0], [0.5, 0]])
QUEUE, FROZEN, PACKED = collections.deque([0.5, 0.25]), types.MappingProxyType(TABLE), array.array("d", [0.5, 0.25])
ORDERED, DEFAULTS, COUNTS = collections.OrderedDict(TABLE), collections.defaultdict(float, TABLE), collections.Counter("aab")
RNG, GENERATOR = random.Random(1), default_rng(1)
SETTINGS = {"step": 0.25, "rng": GENERATOR}
SPACE, OPTIONS = types.SimpleNamespace(step=0.25, rng=GENERATOR), argparse.Namespace(step=0.25)
DRAWN, SMOOTH, POLYNOMIAL = GENERATOR.random(3), pd.FunctionClass(1, 4), np.polynomial.Polynomial([1, 2])
COUNTER, CYCLE, STREAM = itertools.count(), itertools.cycle([1, 2]), (n for n in range(99))
LOG, MEMO, FLAG, CALLS, BUFFER = [], {}, [True], 0, np.ones(2)
LOGGER, SERIES, MASKED, draw = logging.getLogger("mine"), pandas.Series([0.5, 0.25]), np.ma.array([0.5]), random.random
kind_of = isinstance

@functools.cache
def warm_up(): return itertools.chain([1] * 50, itertools.repeat(3))
@functools.lru_cache(4)
def tally(): return {"calls": 0}
@functools.lru_cache(4)
def powers(count, *, first=1): return [first / 2**n for n in range(count)]
def descend(f, step, v): return v - step * f.grad(v)
def scaled(v, factor=0.5, *, extra=1): return factor * extra * v
def total(*parts, **named): return sum(parts) + sum(named.values())
def factorial(n): return 1 if n == 0 else n * factorial(n - 1)
def make(factor): return lambda v: factor * v
def halves(n): yield from (0.5**i for i in range(n))
def listed(value): return value if isinstance(value, list) else [value]
def checked(n):
    if n < 0: raise ValueError(f"{n} is negative")
    assert n < 10, "too many"
    return n
def remembered(n):
    if n not in MEMO: MEMO[n] = 1 / (n + 1)
    return MEMO[n]
def doubled(function):
    @functools.wraps(function)
    def wrapper(*arguments): return 2 * function(*arguments)
    return wrapper
@doubled
def quarter(v): return v / 4
@functools.lru_cache(None)
def theta(n): return 1 if n == 0 else (1 + math.sqrt(1 + 4 * theta(n - 1) ** 2)) / 2
def imports():
    import math as m
    from fractions import Fraction as F
    return m.e * F(1, 8)
half, third = make(0.5), functools.partial(scaled, factor=Fraction(1, 4))

@dataclasses.dataclass(frozen=True)
class Config:
    step: float = 0.25
    weights: tuple = (0.5, 0.5)
    @property
    def double(self): return 2 * self.step
@dataclasses.dataclass(slots=True)
class Point:
    at: object
    tags: list = dataclasses.field(default_factory=list)
class Rule(typing.NamedTuple):
    a: float
    b: float = 0.25
Pair = collections.namedtuple("Pair", "first second")
class Mode(enum.Enum):
    FAST = 0.5
    SLOW = 0.125
class Level(enum.IntEnum):
    ONE = 1
class Base(abc.ABC):
    SCALE = 0.5
    def __init__(self, step): self.step = step
    def __call__(self, v): return self.step * v
    def move(self, v): return self.SCALE * self(v)
    @staticmethod
    def plain(v): return v / 2
    @classmethod
    def usual(cls): return cls(0.25)
    @functools.cached_property
    def square(self): return self.step**2
class Derived(Base):
    def move(self, v): return super().move(v) / 2
class Experiment:
    def __init__(self): self.step, self.rng = 0.25, default_rng(1)
    def size(self): return self.step / 2
class Slotted:
    __slots__ = ("step",)
    def __init__(self, step): self.step = step
    def __mul__(self, v): return self.step * v
CONFIG, RULE, SOLVER, SLOTTED, CHOICE = Config(), Rule(0.5), Derived(0.5), Slotted(0.25), Mode.FAST
bound, EXPERIMENT = SOLVER.move, Experiment()
@pd.primal_dual
def other(x: pd.Primal, f: pd.Function, t: float): return x - t * f.grad(x)

def noisy(): return random.random()
def late():
    import random as r
    return r.random()
def tick():
    global CALLS
    CALLS += 1
    return CALLS
def ticks(seen=[]):
    seen.append(1)
    return len(seen)
def clock():
    now = 0
    def advance():
        nonlocal now
        now += 1
        return now
    return advance
def marked():
    marked.count += 1
    return marked.count
marked.count, advance = 0, clock()
class Schedule:
    made = 0
    def __init__(self): self.calls = 0
    def __call__(self):
        self.calls += 1
        return 100 if self.calls % 50 == 0 else 1
    def __iter__(self): return self
    def __next__(self): return self()
class Dice:
    def __float__(self): return random.random()
    @property
    def roll(self): return GENERATOR.random()
class Quiet:
    def __enter__(self): pass
    def __exit__(self, *_): return True
@dataclasses.dataclass
class Lottery:
    value: float = dataclasses.field(default_factory=random.random)
class Seeded(random.Random): pass
SCHEDULE, DICE, SEEDED = Schedule(), Dice(), Seeded(1)
"""

# Each is a number, to be used as a step.
NUMBERS = """
1 / L | 2 / (L + 1) | L**-0.5 | sqrt(L) / 8 | pi / 8 | math.e / 8 | np.pi / 8 | math.log(L) / 4 | math.comb(4, 2) / 8 | cmath.sqrt(4).real / 8
WEIGHTS[0] | WEIGHTS[-1] * t | PAIR[1] | NESTED[1][0] / 8 | TABLE[MODE] | TABLE["slow"] | TABLE.get("none", 0.25) | min(TABLE.values())
sum(WEIGHTS) / 4 | max(WEIGHTS) | sorted(WEIGHTS)[0] | len(WEIGHTS) / 8 | WEIGHTS.index(0.25) / 4 | WEIGHTS.count(0.25) / 8 | math.fsum(PAIR) / 4
ARRAY[0] | ARRAY.sum() / 4 | ARRAY.mean() | ARRAY @ ARRAY | TABLEAU[1, 0] | TABLEAU.T[0][1] | ARRAY[1:].max() | ARRAY.tolist()[1] | ARRAY.size / 8
np.sum(ARRAY) / 4 | np.cumsum(ARRAY)[1] | np.prod(ARRAY) | np.linalg.norm(ARRAY) | np.linspace(0, 1, 5)[1] | np.arange(4)[1] / 4 | np.ones(4).mean() / 4
np.eye(2)[0, 0] / 4 | np.linalg.solve(np.eye(2) * 4, [1, 1])[0] | np.linalg.eigvalsh(np.diag([1, 4]))[0] / 4 | np.r_[0.5, 1][0] | np.float32(0.25)
np.polynomial.chebyshev.chebpts1(3)[2] / 2 | POLYNOMIAL(0.5) / 8 | np.polyval([1, 2], 0.5) / 8 | np.finfo(float).eps + 0.25 | np.fft.fft([1, 1])[0].real / 8
np.add.reduce(ARRAY) / 4 | np.vectorize(half)(ARRAY)[0] | np.full(2, 0.25)[1] | np.geomspace(0.25, 1, 3)[0] | np.zeros(3, dtype=np.int64).size / 8
scipy.special.gamma(3) / 8 | scipy.special.comb(4, 2) / 8 | scipy.linalg.norm(ARRAY) | statistics.mean(WEIGHTS) | heapq.nsmallest(1, WEIGHTS)[0]
bisect.bisect([0, 1], 0.5) / 4 | QUEUE[1] | FROZEN["slow"] | PACKED[1] | ORDERED["slow"] | DEFAULTS["slow"] | DEFAULTS["new"] + t | COUNTS["a"] / 8
SETTINGS["step"] | SPACE.step | OPTIONS.step | DRAWN[0] / 2 | 1 / SMOOTH.smoothness | CONFIG.step | CONFIG.double | CONFIG.weights[0] | Config(0.125).step
dataclasses.replace(CONFIG, step=t).double | Point(t).at | RULE.a | RULE[1] | Rule(t).a | RULE._replace(a=t).a | Pair(t, 1).first | CHOICE.value | Mode.SLOW.value
0.5 if CHOICE is Mode.FAST else 0.25 | Mode["SLOW"].value | Level.ONE / 4 | min(mode.value for mode in Mode) | SOLVER.step | SOLVER.square | Base.SCALE
EXPERIMENT.size() | SLOTTED.step | Base.usual().step | factorial(3) / 24 | checked(2) / 8 | remembered(3) | 1 / theta(3) | imports() | sum(halves(3)) / 4 | listed(0.25)[0]
Fraction(1, 3) | Fraction("0.3") * t | float(Decimal("0.25")) | float("0.25") | int("2") / 8 | round(0.26, 1) | divmod(7, 2)[1] / 4 | pow(2, -2) | 0b1 / 0x4
0.5 if MODE == "fast" else 0.25 | 0.5 if MODE in TABLE else 0.25 | 0.5 if NOTHING is None else NOTHING | NOTHING or 0.25 | (not VERBOSE) / 4
0.5 if t is not None else 0.25 | 0.5 if isinstance(L, int) else 0.25 | 0.5 if MODE.startswith("f") else 0.25 | len(f"{L:03d}") / 8 | all(WEIGHTS) / 4
t | -(-t) | +t | t / 2 | 1 - t | t * t | t**2 | 2**-t | t**t | abs(-t) | 1 / (1 + t) | t // 0.1 / 8 | t % 0.25 | np.sqrt(t) | np.exp(-t) | np.minimum(t, 0.2)
np.clip(t, 0, 0.2) | math.floor(10 * t) / 8 | math.ceil(t) / 4 | pd.where(t > 0.2, t, 1) | np.where(t < 0.2, 1, t) | t * True
operator.mul(t, 0.5) | operator.neg(-t) | operator.itemgetter(1)(steps) | functools.reduce(operator.mul, steps) | math.prod(steps) | copy.deepcopy([t])[0]
sum(steps) / len(steps) | steps[0] | steps[-1] | steps[1:][0] | [*steps][1] | tuple(steps)[1] | list(reversed(steps))[0] | next(iter(steps))
list(itertools.accumulate(steps))[1] | sum(map(abs, steps)) / 2 | dict(zip("ab", steps))["b"] | sum(a * b for a, b in itertools.pairwise(steps))
powers(3)[2] | powers(2, first=0.5)[1] | (t * ARRAY)[0] | (ARRAY / (1 + t)).sum() | (TABLEAU * t)[1, 0] | np.triu_indices(2)[1][1] / 4
np.array([t, 2 * t]).sum() / 2 | (ARRAY * [t, t, t]).sum() | total(t, t, extra=t) / 3 | (lambda s=t: s / 2)() | (s := t / 2) + s | {"a": t}["a"] | [t][0]
1 / (k + 2) | k / (k + 3) | (k - 1) / (k + 2) | 0.9**k | t ** (k + 1) | t ** (2 * k) | 2**-k | (-1) ** k * t | 1 / np.sqrt(k + 1) | 1 / (k + 1) ** 2 | (k + 1) ** -0.5
steps[k % 2] | steps[(k + 1) % 2] | steps[(k - 1) % 2] | steps[k // 2 % 2] | t ** (k // 2) | (k % 3) / 4 | -k % 3 / 4 | k % -3 / 4 | pd.where(k == 0, 1, t)
pd.where(k % 2 == 0, t, 0.1) | pd.where((k > 0) & (k < 3), t, 0.1) | np.minimum(k, 2) / 4 | 1 / np.log(k + 3) | np.cos(np.pi * k / 8) / 2 | (k > 1) * t
"""

# Each is a vector.
VECTORS = """
descend(f, t, x) | descend(v=x, step=t, f=f) | descend(*(f, t, x)) | descend(**{"f": f, "step": t, "v": x}) | other.step(x, f, t)
pd.catalogue.gradient.step(x, f, t) | scaled(x) | scaled(x, t, extra=2) | half(x) | third(x) | quarter(x) | make(t)(x) | SOLVER(x) | SOLVER.move(x) | bound(x)
Base.plain(x) | Derived(t).move(x) | SLOTTED * x | Point(x).at / 2 | Pair(x, old).second | total(x, old, g=f.grad(x)) / 3 | x.copy() | copy.copy(x) | copy.deepcopy(x)
+x | -x | x * t | x / L | 0 + x | x - 0 | 0 * x | x * Fraction(1, 3) | Decimal("0.5") * x | np.float64(0.5) * x | ARRAY[0] * x | x * np.int64(1) | True * x
np.add(x, old) / 2 | np.subtract(x, old) | np.multiply(t, x) | np.divide(x, 2) | np.negative(x) | np.copy(x) | x + np.zeros_like(x) | x + pd.Primal.zero()
f.grad(pd.Primal.zero()) | operator.sub(x, old) | sum([x, old]) / 2 | sum((x, old), x) / 3 | sum(w * v for w, v in zip(PAIR, (x, old))) | sum(w * x for w in ARRAY)
sum(s * f.grad(x) for s in steps) | sum(x / (i + 2) for i, _ in enumerate(steps)) | functools.reduce(lambda v, s: descend(f, s, v), steps, x)
list(itertools.accumulate(steps, lambda v, s: v - s * f.grad(v), initial=x))[-1] | sum(itertools.starmap(operator.mul, zip(steps, (x, old))))
sum(itertools.islice(itertools.repeat(x), 2)) / 2 | sum(itertools.chain([x], [old])) / 2 | sum(a * b * x for a, b in itertools.product(PAIR, PAIR))
next(map(f.grad, [x])) | functools.partial(f.prox, t)(x) | f.prox(step=t, v=x) | f.conj().prox(t, x) | f.conj().conj().prox(t, x) | f.grad(f.prox(t, x))
f.grad(x) - f.grad(x + 0 * old) | {"x": x, "old": old}["old"] | (x, old)[L > 2] | [v / 2 for v in (x, old)][1] | {n: n * x for n in range(3)}[2] / 4
x if MODE == "fast" else old | x if NOTHING else old | collections.deque([x, old], maxlen=1)[0] | (g := f.grad(x)) + t * f.grad(x - g) | x + k / (k + 3) * (x - old)
"""

# Each leaves a vector in v. A semicolon and a space stand for a new line.
STATEMENTS = """
v = x; for _ in range(3):;  v = descend(f, t, v)
v = x; for s in steps:;  v = v - s * f.grad(v)
v = x; for i in range(len(steps)):;  v = v - steps[i] * f.grad(v)
v = x; for s in reversed(steps):;  v = f.prox(s, v)
v, n = x, 0; while n < 2:;  v, n = descend(f, t, v), n + 1
v = x; for n in itertools.count():;  if n == 2: break;  v = v / 2
v = x; for n in range(4):;  if n % 2: continue;  v = v / 2; else:;  v = -v
v = x.copy(); v -= t * f.grad(v)
v = x / 2; v *= t; v /= 2; v += old
v = 0; for w in WEIGHTS:;  v += w * x
v = pd.Primal.zero(); v += x
v = x.copy(); v -= Fraction(1, 3) * f.grad(v)
s = t; s *= 2; s -= 0.1; v = (s + t) * x
a, b = x, old; a, b = b, a; v = a - b / 2
first, *rest = steps; v = first * x + rest[0] * old
points = [x]; points.append(descend(f, t, points[-1])); v = points.pop()
slopes = []; for row in TABLEAU:;  slopes.append(f.grad(x - t * sum(a * g for a, g in zip(row, slopes)))); v = x - t * slopes[1]
kept = {}; kept["g"] = f.grad(x); v = x - t * kept.pop("g")
def inner(u: np.ndarray, s: typing.Optional[float] = None) -> pd.Primal:;  return u / 2; v = inner(x)
v = x; def move():;  nonlocal v;  v = v / 2; move(); move()
def points():;  yield x;  yield old; v = sum(points()) / 2
class Local:;  factor = 0.5; v = Local.factor * x
solver = Derived(0.5); solver.step = t; v = solver(x)
import math as m; v = m.cos(1) * x
from numpy import sqrt as root; v = root(t) * x
import numpy.linalg; v = x / numpy.linalg.norm([3, 4])
xp = np; v = xp.sqrt(t) * x
match MODE:;  case "slow": v = x;  case "fast": v = old;  case _: v = -x
match PAIR:;  case (a, b): v = a * x + b * old
match steps:;  case [a, b]: v = a * x + b * old
with np.errstate(all="ignore"):;  v = np.log(t) * x
assert len(steps) == 2; v = x
if VERBOSE: print("a step"); v = x
if len(steps) > 5: raise NotImplementedError("too long"); v = x
weights = ARRAY.copy(); weights *= 2; v = weights[1] * x
weights = list(WEIGHTS); weights.sort(); v = weights[0] * x
v: pd.Primal = x / 2; del t
unused = f.prox(t, old); v = x
g = f.grad(x); v = x - t * g; g = g * 2; v = v + t * g / 4
"""

# Each would be read as something other than it computes, or may not be the same on each call.
REFUSED_NUMBERS = """
random.random() | draw() | noisy() | late() | RNG.random() | SEEDED.random() | random.Random().random() | np.random.rand() | GENERATOR.random()
default_rng().random() | SETTINGS["rng"].random() | SPACE.rng.random() | EXPERIMENT.rng.random() | Experiment().step | secrets.randbelow(2) | os.urandom(1)[0] | float(DICE) | DICE.roll
t if random.random() < 0.999 else 1000 * t | random.choice(WEIGHTS) | (np if L else math).random.rand() | statistics.NormalDist().samples(1)[0] | Lottery().value
np.frompyfunc(noisy, 0, 1)() | np.empty(1)[0] | np.empty_like(ARRAY)[0] | time.time() % 1 | os.getpid() | len(os.environ) | id(x) | hash(MODE) % 2
next(warm_up()) | next(COUNTER) | next(CYCLE) | next(STREAM) | next(SCHEDULE) | SCHEDULE() | tick() | ticks() | advance() | marked() | WEIGHTS.pop() | QUEUE.rotate() or QUEUE[0]
LOG.append(1) or t | LOG.append(x) or t | FLAG.pop() if FLAG else 0.5 | MEMO.setdefault(len(MEMO), t) | np.multiply(BUFFER, 2, out=BUFFER)[0] | LOGGER.info("step") or t
t if isinstance(t, float) else 1 | t if isinstance(t, numbers.Real) else 1 | t if isinstance(k, int) else 1 | t if isinstance(x, np.ndarray) else 1
t if isinstance(steps, list) else 1 | t if kind_of(t, float) else 1 | t if np.isscalar(t) else 1 | t if type(t) == float else 1 | t if t.__class__ == float else 1
t if hasattr(x, "shape") else 1 | 1 / getattr(x, "size", 10) | t if callable(f) else 1 | t if np.iterable(x) else 1 | 1 / (1 + np.ndim(x)) | len(dir(t)) / 100
1 / len(str(k)) | 1 / len(repr(t)) | 1 / len(f"{t}") | 1 / len("%s" % k) | 1 / len(format(k)) | 1 / len(str(steps)) | t if (t > 0) is True else 1
t if np.asarray(t).dtype == float else 1 | t if operator.is_(t > 0, True) else 1 | operator.attrgetter("step")(SPACE) | eval("t") | globals()["L"] | len(vars())
float(open(os.devnull).read() or 1) | SERIES[0] | MASKED[0] | (1 + 1e-17 * t - 1) * 1e17 | steps[np.floor(k / 9)] | Decimal("0.5") * t
"""

REFUSED_STATEMENTS = """
try:;  size = x.size; except AttributeError:;  size = 10; v = x / size
try:;  s = len(t); except TypeError:;  s = 1; v = s * x
with contextlib.suppress(AttributeError):;  t = t / x.size; v = t * x
with Quiet():;  t = t / x.size; v = t * x
match t:;  case float(): v = x;  case _: v = old
match k:;  case 0: v = x;  case _: v = old
Schedule.made += 1; v = x / Schedule.made
SPACE.step /= 2; v = SPACE.step * x
TABLE["fast"] /= 2; v = TABLE["fast"] * x
tally()["calls"] += 1; v = x / tally()["calls"]
BUFFER[0] += 1; v = x / BUFFER[0]
weights = ARRAY; weights *= 2; v = weights[1] * x
global L; L += 1; v = x / L
v = MEMO.get("x", x); MEMO["x"] = x
from random import random as r; v = r() * x
"""


def expressions(text):
    return [part.strip() for line in text.strip().splitlines() for part in line.split(" | ")]


def bodies(numbers, vectors, statements):
    steps = [f"v = x - ({number}) * f.grad(x)" for number in expressions(numbers)]
    return steps + [f"v = {vector}" for vector in expressions(vectors)] + statements.strip().splitlines()


ORDINARY = bodies(NUMBERS, VECTORS, STATEMENTS)
REFUSED = bodies(REFUSED_NUMBERS, "", REFUSED_STATEMENTS)
