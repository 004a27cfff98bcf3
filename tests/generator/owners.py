"""Programs about members that own what they point to: a constructor, a destructor, and between
them functions that set, take, move and borrow members."""
from . import values
from .program import key, line, when
from .structures import StructureShapes
from .values import Condition


class OwnerShapes(StructureShapes):
    def structure(self, scope):
        self.members = self.random.sample(("name", "data", "extra"), self.random.randint(1, 3))
        self.part = self.record("part", "int value;")
        owned = "".join(f"{self.part}{member}; " for member in self.members)
        self.owner = self.record("owner", f"int value; {owned}{self.part}seen; @child;")
        self.destroy = self.destructor()
        self.create = self.constructor()
        self.first, self.second = (self.variable(scope, "o", self.owner) for _ in range(2))
        operations = [self.set_once, self.set_once, self.set_in_rounds, self.set_in_rounds,
                      self.taken, self.cleared, self.borrowed, self.moved, self.swapped,
                      self.adopted, self.adopted]

        def destroy():
            return [key(f"{self.destroy}({self.first});", self.free(self.first))]

        return [key(f"{self.first} = {self.create}({self.any_value(scope)});"),
                when(Condition(f"!{self.first}"), [line("return 0;")]),
                *self.random.choice(operations)(scope), *self.live(scope, operations, destroy)]

    def member(self, owner, name=None):
        return f"LINK({owner})->{name or self.random.choice(self.members)}"

    def destructor(self):
        def body(name):
            frees = [key(self.free(self.member("it", member)), self.free(self.member("it")),
                         self.free(self.member("it", "seen")),
                         f"if (LINK(it)->value != 1) {self.free(self.member('it', member))}")
                     for member in self.members]
            child = self.member("it", "child")
            frees.append(key(f"{name}({child});", self.free(child)))
            self.random.shuffle(frees)
            return [line("if (!it) return 0;"), *frees, key(self.free("it"))]
        return self.helper("destroy", f"static int @({self.owner}it)", body)

    def constructor(self):
        """A member is optional, or its failure undoes what is there."""
        body = [line(self.allocate("it", self.owner, "x & 3")), line("if (!it) return 0;")]
        made = []
        for member in self.members:
            place = self.member("it", member)
            fill = [key(f"{self.allocate('part', self.part)}\n{place} = part;")]
            undo = ([key(f"{self.destroy}(it);", self.free("it"))] if self.chance(0.5) else
                    [key(self.free(one)) for one in (*made, "it")])
            if made and self.chance(0.3):
                body.append(when(values.predicate(self.random, ("x",))(), fill))
            else:
                body += [*fill,
                         when(Condition(f"!{place}"), [*undo, key("return 0;", "return it;")])]
            made.append(place)
        return self.helper("create", f"static {self.owner}@(short x)", lambda _: body, "return it;",
                           it=f"{self.owner}it = 0;", part=f"{self.part}part = 0;")

    def setter(self):
        place = self.member("it")
        make = line(self.allocate("part", self.part))
        release = self.each_time(self.free(place), "x")
        store, refuse = key(f"{place} = part;"), when(Condition("!part"), [key("return -12;")])
        body = self.random.choice([
            [make, refuse, release, store],
            [release, key(f"{place} = 0;"), make, refuse, store],
            [make, refuse, key(f"old = {place};"), store, self.each_time(self.free("old"), "x")]])
        return self.helper("set", f"static int @({self.owner}it, short x)", lambda _: body,
                           part=f"{self.part}part = 0;", old=f"{self.part}old = 0;")

    def set_once(self, scope):
        return [line(f"{self.setter()}({self.first}, {self.any_value(scope)});")]

    def set_in_rounds(self, scope):
        return self.rounds(scope, lambda index: [
            line(f"if ({self.setter()}({self.first}, {index})) break;")])

    def taken(self, scope):
        place, part = self.member("it"), self.variable(scope, "part", self.part)
        take = self.helper("take", f"static {self.part}@({self.owner}it)", lambda _: [
            key(f"part = {place};"), key(f"{place} = 0;")],
            "return part;", part=f"{self.part}part = 0;")
        return [key(f"{part} = {take}({self.first});"),
                key(f"if ({part}) USE({part})->value = 2;"), key(self.free(part))]

    def cleared(self, scope):
        def body(_, owner):
            place = self.member(owner)
            return [key(self.free(place)), key(f"{place} = 0;", f"{self.member(owner)} = 0;")]
        return self.step(scope, "clear", body, (self.owner, self.first), changes=False)

    def borrowed(self, scope):
        """One member only points to what another owns."""
        seen = self.member(self.first, "seen")
        use = f"if ({seen}) USE({seen})->value = 3;"
        return [line(f"{seen} = {self.member(self.first)};"),
                key(use, f"{self.set_once(scope)[0].text}\n{use}")]

    def with_second(self, scope, statements):
        return [key(f"{self.second} = {self.create}({self.any_value(scope)});"),
                when(Condition(self.second), statements)]

    def between_two(self, scope, stem, body):
        return self.with_second(scope, [
            *self.step(scope, stem, body, (self.owner, self.first), (self.owner, self.second),
                       changes=False), key(f"{self.destroy}({self.second});")])

    def moved(self, scope):
        def body(_, first, second):
            target, source = self.member(first), self.member(second)
            return [key(self.free(target)), key(f"{target} = {source};"), key(f"{source} = 0;")]
        return self.between_two(scope, "move", body)

    def swapped(self, scope):
        def body(inner, first, second):
            left, right = self.member(first), self.member(second)
            spare = self.variable(inner, "part", self.part)
            return [key(f"{spare} = {left};"), key(f"{left} = {right};"),
                    key(f"{right} = {spare};")]
        return self.between_two(scope, "swap", body)

    def adopted(self, scope):
        """The second goes between the first and its child, or takes that child's place."""
        def body(_, first, second):
            child = self.member(first, "child")
            return [key(self.random.choice([f"{self.destroy}({child});",
                                            f"{self.member(second, 'child')} = {child};"])),
                    key(f"{child} = {second};", f"{child} = {second};\n{self.destroy}({second});")]
        return self.with_second(scope, self.step(
            scope, "adopt", body, (self.owner, self.first), (self.owner, self.second),
            changes=False))
