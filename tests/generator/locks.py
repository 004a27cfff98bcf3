"""Programs about locks: the ways to name one, and the shapes that only locks have."""
from dataclasses import replace

from . import values
from .program import block, key, line, when
from .routes import perhaps_routed
from .unseen import UnseenShapes
from .values import Condition


class Lock:
    pointer, member = "pthread_mutex_t *", "lock"
    parameter = f"{pointer}given"

    def __init__(self, builder, names, others=(), family=None, setup=()):
        """`names` all point to the lock, and `others` perhaps to another."""
        self.builder, self.names, self.others = builder, names, others
        self.family, self.setup = family, list(setup)
        self.argument = names[0]

    def call(self, function):
        callee = self.builder.library(function)
        return key(f"{callee}({self.builder.random.choice(self.names)});",
                   *(f"{callee}({other});" for other in self.others))

    @perhaps_routed
    def acquire(self):
        return [self.call("pthread_mutex_lock")]

    @perhaps_routed
    def release(self):
        return [self.call("pthread_mutex_unlock")]

    def use(self, _scope):
        return []

    def passed(self, name="given"):
        return Lock(self.builder, [name])


def lock_family(builder, scope, kind):
    """A global of locks of which none is held: one that was used before, or a new one."""
    free = [name for name in builder.locks
            if name.startswith(f"${kind}") and name not in scope.busy]
    if free and builder.chance(0.7):
        return builder.random.choice(free)
    declaration, setup = {
        "mutex": ("pthread_mutex_t @;", ""),
        "locks": ("pthread_mutex_t @[4];", ""),
        "devices": ("struct device @[4];",
                    "@[0].next = &@[2], @[2].next = &@[1], @[1].next = &@[3], @[3].next = 0;"),
    }[kind]
    builder.locks.append(builder.global_(kind, declaration, setup))
    return builder.locks[-1]


def new_lock(builder, scope):
    kind = builder.random.choice(["mutex", "mutex", "locks", "devices"])
    family = lock_family(builder, scope, kind)
    index, other = f"{builder.stable_value(scope)} & 3", f"{builder.stable_value(scope)} & 3"
    if builder.chance(0.4):
        index = builder.random.randrange(4)
    names, others = {
        "mutex": ([f"&{family}"], []),
        "locks": ([f"&{family}[{index}]", f"{family} + ({index})"], [f"&{family}[{other}]"]),
        "devices": ([f"&{family}[{index}].lock",
                     f"&((struct device *)((char *)&{family}[{index}].next - 16))->lock"],
                    [f"&{family}[{other}].lock", f"&{family}[{index}].inner"]),
    }[kind]
    if builder.chance(0.6):
        return Lock(builder, names, others, family)
    spare = "&" + builder.global_("spare", "pthread_mutex_t @;")
    if builder.chance(0.5) or builder.has_unseen:
        pointer = builder.local(scope, "lock", f"pthread_mutex_t *@ = {spare};")
    else:
        pointer = builder.global_("holder", "struct { int tag; pthread_mutex_t *lock; } @;",
                                  f"@.lock = {spare};") + ".lock"
    if builder.chance(0.5):
        return Lock(builder, [pointer, *names], others, family, [key(f"{pointer} = {names[0]};")])
    chosen = f"{pointer} = {builder.any_condition(scope).text} ? {names[0]} : {spare};"
    return Lock(builder, [pointer], [names[0], spare], family, [line(chosen)])


class LockShapes(UnseenShapes):
    rule, result = "lock", "int "
    hooked = ("pthread_mutex_lock", "pthread_mutex_unlock")
    loop_bounds, most_inputs = (2, 3, 4, 7, 12, 40, 255), 1024

    def new_resource(self, scope):
        return new_lock(self, scope)

    def regions(self):
        return [*super().regions(), self.tried, self.tried, self.array, self.ordered_pair,
                self.hand_over_hand, self.nested_by_recursion, self.fatal, self.looked_up,
                self.exchanged]

    def tried(self, scope):
        if not self.may_choose(scope):
            return self.correlated(scope)
        lock, busy = self.new_resource(scope), self.local(scope, "busy", "int @ = 1;")
        got = Condition(f"{busy} == 0", [f"{busy} != 0"])
        attempt = [*lock.setup, key(f"{busy} = pthread_mutex_trylock({lock.argument});")]
        if self.chance(0.6):
            return [*attempt, *self.then_release(self.holding(scope, lock, lambda: got))]
        return [*attempt, when(got.negated(), lock.acquire()),
                *self.then_release(self.holding(scope, lock))]

    def array(self, scope):
        family = lock_family(self, scope, "locks")
        return self.each_of(scope, lambda index: Lock(self, [f"&{family}[{index}]"], (), family))

    def ordered_pair(self, scope):
        """Two elements of an array, which may be the same."""
        family = lock_family(self, scope, "locks")
        first, second = (f"({self.stable_value(scope)} & 3)" for _ in range(2))
        outer, inner = (Lock(self, [f"&{family}[{index}]"], (), family)
                        for index in (first, second))
        tests = [Condition(f"{first} != {second}", [f"{first} <= {second}", f"{first} < {second}"]),
                 Condition(f"{outer.argument} != {inner.argument}")]
        inside = self.holding(self.holding(scope, outer), inner, lambda: self.random.choice(tests))
        return [*outer.acquire(), when(tests[0], inner.acquire()), *self.then_release(inside),
                *outer.release()]

    def hand_over_hand(self, scope):
        if self.has_unseen:  # which could change the links
            return self.plain(scope)
        family = lock_family(self, scope, "devices")
        at = self.local(scope, "at", f"struct device *@ = {family};")
        here = Lock(self, [f"&{at}->lock"], [f"&{at}->inner"], family)
        ahead = Lock(self, [f"&{at}->next->lock"], [f"&{at}->lock"], family)
        stop = when(self.any_condition(replace(scope, rounds=scope.rounds * 3)), [line("break;")])
        steps = block(f"for (; {at}->next; {at} = {at}->next) {{",
                      [stop, *ahead.acquire(), *here.release()])
        return [line(f"{at} = &{family}[{self.any_value(scope)} & 3];"), *here.acquire(), steps,
                *self.then_release(self.holding(scope, here))]

    def nested_by_recursion(self, scope):
        family = lock_family(self, scope, "locks")
        lock = Lock(self, [f"&{family}[n & 3]"], [f"&{family}[n & 1]"], family)
        wanted = values.predicate(self.random, ("n", "x"))
        nest = self.helper("nest", "static int @(int n, short x)", lambda name: [
            when(wanted(), lock.acquire()), line(f"if (n > 0) {name}(n - 1, x);"),
            when(wanted(), lock.release())])
        depth, other = self.any_value(scope), self.any_value(scope)
        return [key(f"{nest}({depth} & 3, {other});", f"{nest}({depth} & 7, {other});")]

    def fatal(self, scope):
        lock = self.new_resource(scope)
        die = self.helper("die", "static int @(void)", lambda _: [key("abort();")])
        return [*lock.setup, *lock.acquire(),
                when(self.any_condition(scope), [*lock.release(), key(f"{die}();")]),
                *self.then_release(self.holding(scope, lock))]

    def looked_up(self, scope):
        """A helper chooses a device and gives it back locked, or gives null."""
        family, found = lock_family(self, scope, "devices"), self.local(
            scope, "found", "struct device *@ = 0;")
        chosen = Lock(self, ["&all[x & 3].lock"], ["&all[x & 1].lock", "&all[x & 3].inner"])
        refused = values.predicate(self.random, ("x",))()
        by_result = self.chance(0.5)
        give = "return {};" if by_result else "*out = {};\nreturn 0;"
        find = self.helper(
            "find", "static struct device *@(struct device *all, short x, struct device **out)",
            lambda _: [*chosen.acquire(), when(refused, [*chosen.release(), key(give.format(0))]),
                       key(give.format("&all[x & 3]"))])
        call = f"{find}({family}, {self.any_value(scope)}, &{found});"
        lock = Lock(self, [f"&{found}->lock"], [f"&{found}->inner"], family)
        return [line(f"{found} = {call}" if by_result else f"{found} = 0, {call}"),
                *self.then_release(self.holding(scope, lock, lambda: Condition(found)))]

    def exchanged(self, scope):
        """A helper gives up one lock for another, which may be the same."""
        family = lock_family(self, scope, "locks")
        old, new = (Lock(self, [f"&{family}[{self.stable_value(scope)} & 3]"], (), family)
                    for _ in range(2))
        given, other = old.passed(), new.passed("other")
        exchange = self.helper(
            "exchange", f"static int @({old.parameter}, {new.pointer}other)",
            lambda _: [*given.release(), *other.acquire()] if self.chance(0.5) else [
                when(Condition("other != given", ["1"]), [*other.acquire(), *given.release()])])
        return [*old.acquire(), key(f"{exchange}({old.argument}, {new.argument});",
                                    f"{exchange}({new.argument}, {old.argument});"),
                *self.then_release(self.holding(scope, new))]
