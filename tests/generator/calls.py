"""The shapes in which helpers and their callers share the work, for any resource.

Each is correct only because of something that a helper's summary must keep: a condition on its
arguments or on memory, the meaning of its result, what it writes, or which arguments are one.
"""
from dataclasses import dataclass, replace

from . import values
from .program import block, key, line, when
from .shapes import Shapes
from .values import Condition


@dataclass
class Convention:
    """How a result tells whether a helper acted."""
    result: str
    acted: str
    idle: str
    test: str
    near: str  # a test that is probably wrong

    def has_acted(self, name):
        return Condition(self.test.format(name), [self.near.format(name)])


CONVENTIONS = [
    Convention("int ", "0", "-5", "{} == 0", "{} <= 0"),
    Convention("int ", "-22", "0", "{} < 0", "{} > 0"),
    Convention("int ", "x & 7", "-12", "{} >= 0", "{} > 0"),
    Convention("int ", "-1 - (x & 3)", "x & 1", "{} < 0", "{} == -1"),
    Convention("_Bool ", "1", "0", "{}", "!{}"),
    Convention("_Bool ", "0", "1", "!{}", "{}"),
    Convention("void *", "given", "0", "{} != 0", "{} == 0"),
    Convention("long ", "1L << 40", "1", "{} > 1", "(int){}"),
    Convention("unsigned char ", "2 | (x & 5)", "x & 5", "{} & 2", "{}"),
]


class CallShapes(Shapes):
    def regions(self):
        return [*super().regions(), self.taken_if_told, self.taken_if_told, self.released_if_told,
                self.released_if_told, self.by_arguments, self.by_members, self.by_members,
                self.flagged_by_helpers, self.both_or_one, self.crossed, self.aliased_flags,
                self.dropped_in_recursion]

    def passable(self, scope):
        """A resource whose address can be taken without using another."""
        return self.new_resource(replace(scope, parent=""))

    def reporter(self, resource, act, undo=None):
        """A helper that may `act`, under others that each tell of it in their own way, and that may
        `undo` it. Gives the outermost, and its convention."""
        def define(convention, steps, **variables):
            head = f"static {convention.result}@({resource.parameter}, short x)"
            return self.helper("attempt", head, lambda _: steps, f"return {convention.acted};",
                               **variables)

        def give_up(convention, condition, steps=()):
            return when(condition, [*steps, key(f"return {convention.idle};",
                                                f"return {convention.acted};")])

        def refusal():
            return values.predicate(self.random, ("x",))()

        inner = self.random.choice(CONVENTIONS)
        helper = define(inner, [give_up(inner, refusal()), *act()])
        for _ in range(self.random.choice((0, 0, 1, 1, 2, 3))):
            outer = self.random.choice(CONVENTIONS)
            steps = [line(f"said = {helper}(given, {values.expression(self.random, ('x',))});"),
                     give_up(outer, inner.has_acted("said").negated())]
            if undo and self.chance(0.5):
                steps.append(give_up(outer, refusal(), undo()))
            helper, inner = define(outer, steps, said=f"{inner.result}said = 0;"), outer
        return helper, inner

    def ask(self, scope, resource, act, undo=None):
        """A call to a reporter, and the condition that it acted."""
        helper, convention = self.reporter(resource, act, undo)
        said = self.local(scope, "said", f"{convention.result}@ = 0;")
        return (line(f"{said} = {helper}({resource.argument}, {self.any_value(scope)});"),
                convention.has_acted(said))

    def taken_if_told(self, scope):
        resource = self.passable(scope)
        passed = resource.passed()
        call, taken = self.ask(scope, resource, passed.acquire, passed.release)
        return [*resource.setup, call,
                *self.then_release(self.holding(scope, resource, lambda: taken))]

    def released_if_told(self, scope):
        resource = self.passable(scope)
        call, released = self.ask(scope, resource, resource.passed().release)
        return [*resource.setup, *resource.acquire(), call,
                *self.then_release(self.holding(scope, resource, released.negated))]

    @staticmethod
    def released_by(scope, inside, statements):
        """`inside` holds one resource more than `scope`, and `statements()` let go of it."""
        return replace(inside, releases=(*scope.releases, statements))

    def by_arguments(self, scope):
        """Two helpers act under the same condition on their arguments."""
        resource, wanted = self.passable(scope), values.predicate(self.random, ("x", "y"))
        head, passed = f"static int @({resource.parameter}, short x, unsigned char y)", \
            resource.passed()
        begin = self.helper("begin", head, lambda _: [when(wanted(), passed.acquire())])
        end = self.helper("end", head, lambda _: [when(wanted(), passed.release())])
        x, y = self.stable_value(scope), self.stable_value(scope)
        inside = self.released_by(
            scope, scope.deeper(busy=(*scope.busy, resource.family), parent=""),
            lambda: [key(f"{end}({resource.argument}, {x}, {y});",
                         f"{end}({resource.argument}, {y}, {x});")])
        return [*resource.setup, key(f"{begin}({resource.argument}, {x}, {y});"),
                *self.then_release(inside)]

    def by_members(self, scope):
        """A struct holds the resource, whether it is wanted, and whether it is held."""
        resource, head = self.passable(scope), "static int @(struct carrier *it)"
        carrier = (self.local(scope, "carrier", "struct carrier @ = {0};")
                   if self.chance(0.7) or self.has_unseen
                   else self.global_("carrier", "static struct carrier @;",
                                     "@ = (struct carrier){0};"))
        passed, wanted = resource.passed(f"it->{resource.member}"), values.predicate(
            self.random, ("it->mode",))
        begin = self.helper("begin", head, lambda _: [
            when(wanted(), [*passed.acquire(), key("it->held = 1;")])])
        end = self.helper("end", head, lambda _: [
            when(Condition("it->held", [wanted().text]),
                 [*passed.release(), key("it->held = 0;")])])
        inside = self.holding(scope, resource, lambda: Condition(f"{carrier}.held"))
        if self.chance(0.5):
            inside = self.released_by(scope, inside, lambda: [key(f"{end}(&{carrier});")])
        early = [when(self.any_condition(scope), [key(f"{end}(&{carrier});")])]
        filled = (f"{carrier} = (struct carrier){{.mode = {self.any_value(scope)}, "
                  f".{resource.member} = {resource.argument}}};")
        return [*resource.setup, block(f"{filled}\n{{", [
            key(f"{begin}(&{carrier});"), *early[:self.random.randrange(2)],
            *self.then_release(inside)])]

    def flagged_by_helpers(self, scope):
        """Helpers keep a global flag, and their caller goes by it."""
        if self.has_unseen:
            return self.flagged(scope)
        resource = self.passable(scope)
        declaration, setup, *texts = self.random.choice(values.GLOBAL_FLAGS)
        name = self.global_("flag", declaration.format(f="@"), setup.format(f="@"))
        flag = values.Flag(*(text.format(f=name, i=1) for text in texts))
        head, passed = f"static int @({resource.parameter}, short x)", resource.passed()
        begin = self.helper("begin", head, lambda _: [
            when(values.predicate(self.random, ("x",))(), [*passed.acquire(), flag.set()])])
        cancel = self.helper("cancel", head, lambda _: [
            when(values.predicate(self.random, ("x",))(),
                 [when(flag.is_set(), [*passed.release(), flag.clear()])])])
        return [*resource.setup, flag.clear(),
                *(key(f"{helper}({resource.argument}, {self.any_value(scope)});")
                  for helper in (begin, cancel)),
                *self.then_release(self.holding(scope, resource, flag.is_set))]

    def two_resources(self, scope):
        """Also the head of a helper that takes both."""
        first = self.passable(scope)
        second = self.passable(replace(scope, busy=(*scope.busy, first.family)))
        return first, second, f"static int @({first.parameter}, {second.pointer}other)"

    def both_or_one(self, scope):
        """Helpers take and release two resources, and test whether they are one."""
        first, second, head = self.two_resources(scope)
        given, other = first.passed(), second.passed("other")
        differ = Condition("other != given", ["1", "other == given"])
        begin = self.helper("begin", head,
                            lambda _: [*given.acquire(), when(differ, other.acquire())])
        end = self.helper("end", head, lambda _: [when(differ, other.release()), *given.release()])
        is_same = values.predicate(self.random, scope.stable)

        def call(helper):
            return key(*(f"{helper}({first.argument}, {argument});" for argument in (
                f"{is_same().text} ? {first.argument} : {second.argument}", first.argument,
                second.argument)))

        inside = scope.deeper(busy=(*scope.busy, first.family, second.family), parent="")
        return [*first.setup, *second.setup, call(begin),
                *self.then_release(self.released_by(scope, inside, lambda: [call(end)]))]

    def crossed(self, scope):
        """A helper takes through one parameter and releases through another. Both are one."""
        first, second, head = self.two_resources(scope)
        steps = [first.passed().acquire(), first.passed("other").release()]
        releases_first = self.chance(0.5)
        cross = self.helper("cross", head,
                            lambda _: sum(steps[::-1] if releases_first else steps, []))
        call = key(*(f"{cross}({first.argument}, {one.argument});" for one in (first, second)))
        if not releases_first:
            return [*first.setup, *second.setup, call]
        return [*first.setup, *second.setup, *first.acquire(), call,
                *self.then_release(self.holding(scope, first))]

    def aliased_flags(self, scope):
        """A helper writes through one pointer and decides by another, which may be the same."""
        resource, flags = self.passable(scope), self.local(scope, "flags", "int @[2] = {0};")
        written, index = self.random.randrange(2), f"({self.stable_value(scope)} & 1)"
        take = self.helper(
            "take", f"static int @({resource.parameter}, int *done, const int *wanted)", lambda _: [
                key(f"*done = {written};"),
                when(Condition("*wanted"), resource.passed().acquire())])
        taken = Condition(f"{index} != {written}", [str(1 - written)])
        return [*resource.setup, key(f"{flags}[0] = {flags}[1] = {1 - written};"),
                key(f"{take}({resource.argument}, {flags}, {flags} + {index});"),
                *self.then_release(self.holding(scope, resource, lambda: taken))]

    def dropped_in_recursion(self, scope):
        """Each level is called with the resource, and may let go of it for a while."""
        resource = self.passable(replace(scope, rounds=scope.rounds * 4))
        passed = resource.passed()
        visit = self.helper("visit", f"static int @({resource.parameter}, int n)", lambda name: [
            line(f"if (n > 0) {name}(given, n - 1);"),
            when(values.predicate(self.random, ("n",))(), [*passed.release(), *passed.acquire()])])
        return [*resource.setup, *resource.acquire(),
                key(f"{visit}({resource.argument}, (unsigned){self.any_value(scope)} % 3);"),
                *self.then_release(self.holding(scope, resource))]
