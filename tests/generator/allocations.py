"""Programs about allocations: the ways to make, keep and free one, and their own shapes.

An access to a node goes through USE, or through LINK if what follows depends on its contents.
"""
from dataclasses import replace

from .program import block, key, line, when
from .shapes import Shapes
from .values import Condition

NEW_NODE = "malloc(sizeof(struct node))"


class Allocation:
    parameter = "struct node **given"
    family = None

    def __init__(self, builder, place, may_fail, alias=None):
        """`place` holds the pointer. Unless it `may_fail`, the program aborts without memory."""
        self.builder, self.place, self.may_fail, self.alias = builder, place, may_fail, alias
        self.argument, self.setup = f"&{place}", []

    def acquire(self):
        builder, place = self.builder, self.place
        failure = "" if self.may_fail else " else abort();"
        form = builder.random.randrange(3)
        if form == 0:
            return [key(f"if (({place} = {NEW_NODE})) *{place} = (struct node){{1, 0}};{failure}")]
        if form == 1:
            allocation = f"{place} = calloc(1, sizeof(struct node))"
            return [key(f"{allocation};" if self.may_fail else f"if (!({allocation})) abort();")]
        make = builder.helper("make", "static struct node *@(struct node *made)", lambda _: [
            line(f"if ((made = {NEW_NODE})) memset(made, 0, sizeof *made);{failure}")],
            "return made;")
        return [key(f"{place} = {make}(0);")]

    def release(self):
        builder, place = self.builder, self.place
        late_use = f"if ({place}) USE({place})->value = 0;"
        form = builder.random.randrange(6)
        if form == 0:
            return [key(f"free({place});"), key(f"{place} = 0;", late_use)]
        if form == 1 and self.alias:
            return [key(f"{self.alias} = {place};"), key(f"free({self.alias});")]
        if form == 2:
            drop = builder.helper("drop", "static int @(struct node *old)",
                                  lambda _: [key("free(old);")])
            return [key(f"{drop}({place});", f"{drop}({place});\n{late_use}")]
        if form == 3:
            kept = builder.global_("kept", "struct node *@;", "@ = 0;", holds_pointers=True)
            return [line(f"free({kept});"), key(f"{kept} = {place};")]
        return [key(f"free({place});", f"free({place});\n{late_use}")]

    def use(self, scope):
        builder, place, alias = self.builder, self.place, self.alias
        form = builder.random.randrange(5)
        if form == 0 and builder.may_choose(scope):
            grown = f"realloc({place}, {builder.random.choice((16, 32, 48))})"
            uses = [key(f"if (({alias} = {grown})) {place} = {alias};", f"{place} = {grown};",
                        f"{alias} = {grown};")]
        elif form == 1:
            return [key(f"{alias} = {place};"), line(f"{place} = 0;"),
                    key(f"memcpy(&{place}, &{alias}, sizeof {alias});")]
        elif form == 2:
            uses = [key(f"{builder.random.choice(scope.scratch)} = LINK({place})->value;")]
        else:
            uses = [key(f"USE({place})->value = {builder.any_value(scope)};")]
        return [when(Condition(place), uses)] if self.may_fail else uses

    def passed(self):
        return Allocation(self.builder, "(*given)", self.may_fail)


def new_allocation(builder, scope):
    index = builder.random.choice(scope.stable)
    if scope.parent and builder.chance(0.6):
        place = f"LINK({scope.parent})->next"
    elif builder.chance(0.15):
        place = builder.global_("cache", "struct node *@;", "@ = 0;", holds_pointers=True)
    else:
        declaration, access = builder.random.choice([
            ("struct node *@ = 0;", ""), ("struct node *@ = 0;", ""),
            ("struct node *@[2] = {0};", f"[{index} & 1]"),
            ("struct { int size; struct node *data; } @ = {0};", ".data"),
            ("union { long bits; struct node *data; } @ = {0};", ".data")])
        place = builder.local(scope, "p", declaration) + access
    alias = builder.local(scope, "q", "struct node *@ = 0;")
    return Allocation(builder, place, builder.chance(0.7) and builder.may_choose(scope), alias)


class MemoryShapes(Shapes):
    rule, result = "memory", "struct node *"
    loop_bounds, most_inputs = (2, 3, 4, 7), 128

    def new_resource(self, scope):
        return new_allocation(self, scope)

    def regions(self):
        return [*super().regions(), self.checked, self.checked, self.checked, self.array,
                self.listed, self.listed, self.replaced, self.returned]

    def checked(self, scope):
        """A failure leaves at once. Another allocation may then hang from this one."""
        allocation, jump = self.new_resource(scope), self.leave(scope)[0].body
        acquire, allocation.may_fail = allocation.acquire(), False
        return [*acquire, when(Condition(f"!{allocation.place}"), jump),
                *self.then_release(self.holding(scope, allocation, parent=allocation.place))]

    def array(self, scope):
        name = self.local(scope, "all", "struct node *@[4] = {0};")
        may_fail = self.may_choose(replace(scope, rounds=scope.rounds * 4))
        return self.each_of(scope, lambda index: Allocation(self, f"{name}[{index}]", may_fail))

    def listed(self, scope):
        head, node = (self.local(scope, stem, "struct node *@ = 0;") for stem in ("head", "node"))
        fresh = Allocation(self, node, may_fail=True)

        def destroy():
            """The link is read in the loop's head, where the runtime counts the rounds."""
            step = f"{node} = LINK({head})->next"
            return [block(f"for (; {head} && ({step}, 1); {head} = {node}) {{",
                          [key(f"free({head});")],
                          f"for (; {head}; {head} = LINK({head})->next) {{",
                          f"for (; {head} && ({step}); {head} = {node}) {{")]

        inside = scope.deeper(releases=(*scope.releases, destroy))
        index = self.local(scope, "i", "int @ = 0;")
        build = block(f"for ({index} = {self.any_value(scope)} & 3; {index} > 0; {index}--) {{", [
            *fresh.acquire(), when(Condition(f"!{node}"), [line("break;")]),
            key(f"LINK({node})->next = {head};"), key(f"{head} = {node};")])
        second = f"{head} && LINK({head})->next"
        remove = when(Condition(second), [
            line(f"{node} = LINK({head})->next;"),
            key(f"LINK({head})->next = LINK({node})->next;", f"LINK({head})->next = 0;"),
            key(f"free({node});")])
        return [build, *([remove] if self.chance(0.4) else []), *self.then_release(inside)]

    def replaced(self, scope):
        """Each round overwrites the pointer of the round before."""
        allocation = self.new_resource(replace(scope, rounds=scope.rounds * 4))
        place, inside = allocation.place, self.holding(scope, allocation)
        allocation.may_fail, may_fail = True, allocation.may_fail
        fresh = Allocation(self, place, may_fail)
        rounds = self.loop(inside, lambda inner: [
            when(self.any_condition(inner), [key(f"free({place});"), *fresh.acquire()]),
            *self.body(inner, 1)])
        return [line(f"{place} = 0;"), *rounds, *allocation.release()]

    def returned(self, scope):
        if scope.function.name != "$entry" or scope.releases:
            return self.checked(scope)
        allocation = self.new_resource(scope)
        return [*allocation.acquire(), *self.body(self.holding(scope, allocation), 1),
                when(self.any_condition(scope), [key(f"return {allocation.place};", "return 0;")]),
                *allocation.release()]
