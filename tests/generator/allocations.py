"""Programs about allocations: the ways to make, keep and free one, and their own shapes.

An access to a node goes through USE, or through LINK if what follows depends on its contents.
"""
from dataclasses import replace

from . import values
from .program import block, key, line, when
from .routes import perhaps_routed
from .unseen import UnseenShapes
from .values import Condition


def new_node(builder):
    return f"{builder.library('malloc')}(sizeof(struct node))"


class Allocation:
    pointer, member = "struct node **", "slot"
    parameter = f"{pointer}given"
    family = None

    def __init__(self, builder, place, may_fail, alias=None):
        """`place` holds the pointer. Unless it `may_fail`, the program aborts without memory."""
        self.builder, self.place, self.may_fail, self.alias = builder, place, may_fail, alias
        self.argument, self.setup = f"&{place}", []

    @perhaps_routed
    def acquire(self):
        builder, place = self.builder, self.place
        failure = "" if self.may_fail else " else abort();"
        form = builder.random.randrange(3)
        if form == 0:
            return [key(f"if (({place} = {new_node(builder)})) "
                        f"*{place} = (struct node){{1, 0}};{failure}")]
        if form == 1:
            allocation = f"{place} = calloc(1, sizeof(struct node))"
            return [key(f"{allocation};" if self.may_fail else f"if (!({allocation})) abort();")]
        make = builder.helper("make", "static struct node *@(struct node *made)", lambda _: [
            line(f"if ((made = {new_node(builder)})) memset(made, 0, sizeof *made);{failure}")],
            "return made;")
        return [key(f"{place} = {make}(0);")]

    @perhaps_routed
    def release(self):
        builder, place, free = self.builder, self.place, self.builder.library("free")
        late_use = f"if ({place}) USE({place})->value = 0;"
        form = builder.random.randrange(6)
        if form == 0:
            return [key(f"{free}({place});"), key(f"{place} = 0;", late_use)]
        if form == 1 and self.alias:
            return [key(f"{self.alias} = {place};"), key(f"{free}({self.alias});")]
        if form == 2:
            drop = builder.helper("drop", "static int @(struct node *old)",
                                  lambda _: [key(f"{free}(old);")])
            return [key(f"{drop}({place});", f"{drop}({place});\n{late_use}")]
        if form == 3 and not builder.has_unseen:
            kept = builder.global_("kept", "struct node *@;", "@ = 0;", holds_pointers=True)
            return [line(f"{free}({kept});"), key(f"{kept} = {place};")]
        return [key(f"{free}({place});", f"{free}({place});\n{late_use}")]

    def use(self, scope):
        builder, place, alias = self.builder, self.place, self.alias
        form = builder.random.randrange(6)
        if form == 0 and builder.may_choose(scope):
            grown = f"realloc({place}, {builder.random.choice((16, 32, 48))})"
            uses = [key(f"if (({alias} = {grown})) {place} = {alias};", f"{place} = {grown};",
                        f"{alias} = {grown};")]
        elif form == 1:
            return [key(f"{alias} = {place};"), line(f"{place} = 0;"),
                    key(f"memcpy(&{place}, &{alias}, sizeof {alias});")]
        elif form == 2:
            uses = [key(f"{builder.random.choice(scope.scratch)} = LINK({place})->value;")]
        elif form == 3:
            touch = builder.helper("touch", "static int @(struct node *node, short x)", lambda _: [
                when(values.predicate(builder.random, ("x",))(), [line("USE(node)->value = x;")])])
            uses = [key(f"{touch}({place}, {builder.any_value(scope)});")]
        else:
            uses = [key(f"USE({place})->value = {builder.any_value(scope)};")]
        return [when(Condition(place), uses)] if self.may_fail else uses

    def passed(self, name="given"):
        return Allocation(self.builder, f"(*{name})", self.may_fail)


def new_allocation(builder, scope):
    index = builder.random.choice(scope.stable)
    if scope.parent and builder.chance(0.6):
        place = f"LINK({scope.parent})->next"
    elif builder.may_share(0.15):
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


class MemoryShapes(UnseenShapes):
    rule, result = "memory", "struct node *"
    hooked = ("malloc", "free")
    loop_bounds, most_inputs = (2, 3, 4, 7), 128

    def new_resource(self, scope):
        return new_allocation(self, scope)

    def regions(self):
        return [*super().regions(), self.checked, self.checked, self.checked, self.array,
                self.listed, self.listed, self.replaced, self.returned, self.attached,
                self.attached, self.renewed, self.copied, self.moved, self.chained]

    def unseen_regions(self):
        return [*super().unseen_regions(), self.borrowed, self.borrowed]

    def borrowed(self, scope):
        """A hidden body only looks at it, as its prototype says."""
        if not self.may_choose(scope):
            return self.plain(scope)
        allocation = self.certain(scope)
        is_valid = self.hidden("is_valid", "int @(const struct node *it)", "", "return decide();")
        return self.left_if(scope, allocation, ";", f"!{is_valid}(USE({allocation.place}))")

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

    def certain(self, scope):
        """An allocation that does not fail, in a variable of its own."""
        place, alias = (self.local(scope, stem, "struct node *@ = 0;") for stem in "pq")
        return Allocation(self, place, False, alias)

    def destructor(self):
        """Frees a node and all that hang from it."""
        return self.helper("destroy", "static int @(struct node *node)", lambda name: [
            line("if (!node) return 0;"),
            *([key(f"{name}(LINK(node)->next);")] if self.chance(0.6) else [
                block("for (; (rest = LINK(node)->next); node = rest) {",
                      [key(f"{self.library('free')}(node);")])]),
            key(f"{self.library('free')}(node);")], rest="struct node *rest = 0;")

    def attached(self, scope):
        """A helper may store one node in another. If not, either it or its caller frees it."""
        parent, child = self.certain(scope), self.certain(scope)
        frees, refused = self.chance(0.4), values.predicate(self.random, ("x",))()
        attach = self.helper(
            "attach", "static int @(struct node *parent, struct node *child, short x)", lambda _: [
                when(refused, [*([key("free(child);")] if frees else []), key("return -22;")]),
                key("LINK(parent)->next = child;")])
        call, destroy = f"{attach}({parent.place}, {child.place}, {self.any_value(scope)})", \
            self.destructor()
        inside = scope.deeper(parent="", releases=(*scope.releases, lambda: [
            key(f"{destroy}({parent.place});", f"free({parent.place});")]))
        return [*parent.acquire(), *child.acquire(),
                key(f"{call};", f"if ({call}) free({child.place});") if frees else
                when(Condition(f"{call} < 0", [f"{call} <= 0"]), child.release()),
                *self.then_release(inside)]

    def renewed(self, scope):
        """A helper returns its argument, or frees it and returns another."""
        allocation, fresh = self.certain(scope), Allocation(self, "fresh", may_fail=False)
        renew = self.helper("renew", "static struct node *@(struct node *old, short x)", lambda _: [
            when(values.predicate(self.random, ("x",))(),
                 [*fresh.acquire(), key("free(old);"), key("return fresh;")])],
            "return old;", fresh="struct node *fresh = 0;")
        call = f"{renew}({allocation.place}, {self.any_value(scope)});"
        return [*allocation.acquire(), key(f"{allocation.place} = {call}", call),
                *self.then_release(self.holding(scope, allocation))]

    def copied(self, scope):
        """A helper reads one node and frees another, which may be the same."""
        first, second = self.certain(scope), self.certain(scope)
        is_same = values.predicate(self.random, scope.stable)
        finish = self.helper("finish", "static int @(struct node *from, struct node *to)",
                             lambda _: [key("USE(from)->value = 2;"), key("free(to);"),
                                        when(Condition("from != to", ["1"]),
                                             [key("USE(from)->value = 3;"), key("free(from);")])])
        return [*first.acquire(),
                when(is_same(), [line(f"{second.place} = {first.place};")], second.acquire()),
                key(f"{finish}({first.place}, {second.place});")]

    def moved(self, scope):
        """A helper moves a pointer from one variable to another, which may be the same."""
        source, target = self.certain(scope), self.certain(scope)
        move = self.helper("move", "static int @(struct node **to, struct node **from)", lambda _: [
            key("node = *from;"), key("*from = 0;"), key("*to = node;")],
            node="struct node *node = 0;")
        stays = values.predicate(self.random, scope.stable)
        holder = f"({stays().text} ? {source.argument} : {target.argument})"
        return [*source.acquire(), key(f"{move}({holder}, {source.argument});"),
                *self.then_release(self.holding(scope, Allocation(self, f"(*{holder})", False,
                                                                  source.alias)))]

    def chained(self, scope):
        """A recursion builds a list, and takes it apart again if it cannot finish."""
        head, destroy = self.local(scope, "head", "struct node *@ = 0;"), self.destructor()
        node = Allocation(self, "node", self.may_choose(replace(scope, rounds=scope.rounds * 2)))
        build = self.helper("build", "static struct node *@(int n)", lambda name: [
            line(f"if (n > 0 && !(rest = {name}(n - 1))) return 0;"), *node.acquire(),
            when(Condition("!node"), [key(f"{destroy}(rest);"), line("return 0;")]),
            key("LINK(node)->next = rest;")],
            "return node;", node="struct node *node = 0;", rest="struct node *rest = 0;")
        inside = scope.deeper(parent="", releases=(*scope.releases, lambda: [
            key(f"{destroy}({head});", f"free({head});")]))
        return [line(f"{head} = {build}((unsigned){self.any_value(scope)} % 3);"),
                *self.then_release(inside)]
