"""Programs about counted objects: GLib's, Linux's device tree nodes, or ones that count by hand."""
from dataclasses import dataclass

from .calls import CallShapes
from .program import block, key, line, when
from .routes import perhaps_routed
from .structures import StructureShapes
from .values import Condition


@dataclass
class Counting:
    """Statements about the pointer {0}. Only an object that `may_be_null` needs a test."""
    rule: str
    create: str
    get: str
    put: str
    may_be_null: bool = False


LIBRARY = Counting("reference", "{0} = g_key_file_new();", "g_key_file_ref({0});",
                   "g_key_file_unref({0});")
KERNEL = Counting("pair", "{0} = of_find_node_by_phandle(1);", "of_node_get({0});",
                  "of_node_put({0});", may_be_null=True)
BY_HAND = Counting("memory",
                   "if (({0} = malloc(sizeof *{0}))) *{0} = (struct node){{1}}; else abort();",
                   "LINK({0})->value++;", "if (--LINK({0})->value == 0) free({0});")


class Reference:
    """To a new object, or to that which `source` holds."""
    pointer, member = "struct node **", "slot"
    parameter = f"{pointer}given"
    family = None

    def __init__(self, builder, place, source=""):
        self.builder, self.place, self.source = builder, place, source
        self.argument, self.setup = f"&{place}", []

    def acquire(self):
        if not self.source:
            return self.create()
        return [line(f"{self.place} = {self.source};"), *self.get()]

    @perhaps_routed
    def create(self):
        return [key(self.builder.counting.create.format(self.place))]

    @perhaps_routed
    def get(self):
        return [key(self.builder.counting.get.format(self.place))]

    @perhaps_routed
    def release(self):
        put = self.builder.counting.put.format(self.place)
        return [key(put, f"{put}\n{self.touch()}")]

    def touch(self):
        test = f"if ({self.place}) " if self.builder.counting.may_be_null else ""
        return f"{test}USE({self.place})->next = 0;"

    def use(self, _):
        return [key(self.touch())]

    def passed(self, name="given"):
        return Reference(self.builder, f"(*{name})")


class ReferenceShapes(CallShapes, StructureShapes):
    hooked = ()

    def __init__(self, seed):
        super().__init__(seed)
        self.counting = self.random.choice([LIBRARY, LIBRARY, KERNEL, BY_HAND])
        self.rule = self.counting.rule

    def whole_life(self, scope):
        shapes = [self.shared, self.shared, self.handed_on, self.replaced]
        if self.counting is not KERNEL:  # its rule counts only to two
            shapes += [self.counted, self.in_slots]
        return self.random.choice(shapes)(scope.deeper())

    def new_resource(self, scope, source=""):
        declaration, access = self.random.choice([
            ("struct node *@ = 0;", ""), ("struct node *@ = 0;", ""),
            ("struct { int size; struct node *data; } @ = {0};", ".data")])
        return Reference(self, self.local(scope, "r", declaration) + access, source)

    def around(self, scope, middle):
        """`middle` is given a scope in which an object is held, and that reference."""
        first = self.new_resource(scope)
        inside = self.holding(scope, first)
        return [*first.acquire(), *middle(inside, first), *first.use(inside), *first.release()]

    def shared(self, scope):
        """A second reference, taken on some paths, and any other shape meanwhile."""
        def middle(inside, first):
            second, flag = self.new_resource(inside, first.place), self.flag(inside)
            return [flag.clear(), when(self.any_condition(inside), [*second.acquire(), flag.set()]),
                    *self.then_release(self.holding(inside, second, flag.is_set)),
                    *(self.region(inside) if self.chance(0.5) else [])]
        return self.around(scope, middle)

    def handed_on(self, scope):
        """The second reference outlives the first."""
        first = self.new_resource(scope)
        second = self.new_resource(scope, first.place)
        return [*first.acquire(), *second.acquire(), *first.release(), *second.use(scope),
                *self.then_release(self.holding(scope, second))]

    def replaced(self, scope):
        """Each round takes a reference, and drops it or that of the round before."""
        def middle(inside, first):
            other = self.new_resource(inside, first.place if self.chance(0.5) else "")
            return self.rounds(inside, lambda index: [
                *other.acquire(),
                *([line(f"if (!{other.place}) break;")] * self.counting.may_be_null),
                self.each_time(self.counting.put.format(first.place), index),
                self.each_time(f"{first.place} = {other.place};", index)])
        return self.around(scope, middle)

    def in_two_loops(self, scope, count, take, drop):
        """`take` and `drop` give the statements of a round from its counter."""
        index, total = self.variable(scope, "i"), self.variable(scope, "n")
        head = f"for ({index} = 0; {index} < {total}; {index}++) {{"
        near = [head.replace("= 0", "= 1"), head.replace("<", "<=")]
        inside = scope.deeper(releases=(*scope.releases,
                                        lambda: [block(head, drop(index), *near)]))
        return [line(f"{total} = {count};"), block(head, take(index), *near),
                *self.then_release(inside)]

    def counted(self, scope):
        def middle(inside, first):
            def each(text):
                return lambda index: [self.each_time(text.format(first.place), index)]
            return self.in_two_loops(inside, self.amount(inside), each(self.counting.get),
                                     each(self.counting.put))
        return self.around(scope, middle)

    def in_slots(self, scope):
        """One object is in several slots, each with a reference of its own."""
        slots = self.local(scope, "all", "struct node *@[10] = {0};")

        def middle(inside, first):
            return self.in_two_loops(
                inside, f"(unsigned){self.any_value(inside)} % 10",
                lambda index: [line(f"{slots}[{index}] = {first.place};"),
                               self.each_time(self.counting.get.format(first.place), index)],
                lambda index: [when(Condition(f"{slots}[{index}]"), [
                    self.each_time(self.counting.put.format(f"{slots}[{index}]"), index)])])
        return self.around(scope, middle)
