"""Programs about containers: lists, trees, arrays of pointers, and buffers that grow.

An element's value is the round that made it, so a fault can pick one by its position or its value.
Each round of a walk goes through LINK or SLOT, where the runtime ends a walk that has gone astray.
"""
from .program import block, key, line, when
from .structures import StructureShapes
from .values import Condition


class ContainerShapes(StructureShapes):
    def structure(self, scope):
        self.item = self.record("item", "int value; @next; @other; void *text;")
        self.has_text = self.chance(0.25)
        kind = self.random.choice([List, List, List, Tree, Array, Array, Array, Buffer])
        container = kind(self, scope)
        return [*container.build(scope),
                *self.live(scope, container.operations(), lambda: container.destroy(scope))]

    def holder(self, scope, stem, kind):
        if self.chance(0.7):
            return self.variable(scope, stem, kind)
        box = self.local(scope, "box", f"struct {{ int tag; {kind}{stem}; }} @ = {{0}};")
        return f"{box}.{stem}"

    def new_item(self, item, number):
        """Statements for the body of a loop."""
        text = f"LINK({item})->text"
        return [line(self.allocate(item, self.item, number)), self.or_else(item),
                *([key(f"{text} = malloc(8);"), self.or_else(text, key(self.free(item)))]
                  if self.has_text else [])]

    def free_item(self, item, number=None):
        """`number` counts the rounds. Without one, the item must not be null."""
        text = self.free(f"LINK({item})->text")
        if number:
            frees = [f"if ({item}) {text}"] * self.has_text + [self.free(item)]
            return [self.each_time(one, number) for one in frees]
        late = f"LINK({item})->value == {self.late()}"
        return [*([self.each_time(text, f"LINK({item})->value")] if self.has_text else []),
                key(self.free(item), f"if (!({late})) {self.free(item)}",
                    f"if ({late}) {self.free(item)}\n{self.free(item)}",
                    f"{self.free(item)}\nUSE({item})->value = 0;")]

    def picks(self, scope, item):
        """A condition on an element."""
        return Condition(f"LINK({item})->value " + self.random.choice(
            [f"== {self.late()}", f">= {self.late()}", "& 1", f"== {self.stable_value(scope)}"]))


class List:
    def __init__(self, shapes, scope):
        self.shapes, self.head = shapes, shapes.holder(scope, "head", shapes.item)

    def step(self, scope, stem, body, changes=True):
        """`body` is also given two spare pointers."""
        shapes = self.shapes
        return shapes.step(scope, stem, lambda inner, head: body(
            inner, head, *(shapes.variable(inner, one, shapes.item) for one in "pq")),
            (shapes.item, self.head), changes=changes)

    def operations(self):
        return [self.popped, self.filtered, self.filtered, self.reversed, self.walked]

    def build(self, scope):
        shapes = self.shapes

        def at_front(inner, head, item, _):
            return shapes.rounds(inner, lambda index: [
                *shapes.new_item(item, index),
                shapes.each_time(f"LINK({item})->next = {head};", index),
                shapes.each_time(f"{head} = {item};", index,
                                 f"{head} = {item};\n"
                                 f"if ({index} == {shapes.late()}) free({item});")])

        def at_back(inner, head, item, tail):
            return shapes.rounds(inner, lambda index: [
                *shapes.new_item(item, index),
                shapes.each_time(f"if ({tail}) LINK({tail})->next = {item}; else {head} = {item};",
                                 index), shapes.each_time(f"{tail} = {item};", index)])

        return self.step(scope, "build", shapes.random.choice([at_front, at_back]))

    def popped(self, scope):
        return self.step(scope, "pop", lambda _, head, item, __: [when(Condition(head), [
            line(f"{item} = {head};"), key(f"{head} = LINK({item})->next;", f"{head} = 0;"),
            *self.shapes.free_item(item)])])

    def filtered(self, scope):
        shapes = self.shapes

        def body(inner, head, item, _):
            link = shapes.variable(inner, "link", f"{shapes.item}*")
            unlink = key(f"*{link} = LINK({item})->next;", f"*{link} = 0;")
            stop = [line("break;")] if shapes.chance(0.4) else []
            return [block(f"for ({link} = &{head}; ({item} = *{link});) {{", [
                when(shapes.picks(inner, item), [unlink, *shapes.free_item(item), *stop],
                     [line(f"{link} = &LINK({item})->next;")])])]
        return self.step(scope, "filter", body)

    def reversed(self, scope):
        def body(inner, head, item, rest):
            return [line(f"{item} = {head};"), line(f"{head} = 0;"), block(
                f"for (; {item} && ({rest} = LINK({item})->next, 1); {item} = {rest}) {{",
                [self.shapes.each_time(text, f"LINK({item})->value")
                 for text in (f"LINK({item})->next = {head};", f"{head} = {item};")])]
        return self.step(scope, "reverse", body)

    def walked(self, scope):
        """A pointer to one element is kept, and used after the walk."""
        def body(inner, head, item, found):
            note, use = f"{found} = {item};", f"if ({found}) USE({found})->value = 0;"
            return [block(f"for ({item} = {head}; {item}; {item} = LINK({item})->next) {{",
                          [when(self.shapes.picks(inner, item), [line(note)])]),
                    key(use, f"free({found});")]
        return self.step(scope, "find", body, changes=False)

    def destroy(self, scope):
        shapes = self.shapes

        def body(inner, head, item, rest):
            index = shapes.variable(inner, "i")
            start = f"for ({item} = {head}, {index} = 0; {item}"
            step = f"{rest} = LINK({item})->next"
            end = f"{item} = {rest}, {index}++) {{"
            return [block(f"{start} && ({step}, 1); {end}",
                          shapes.free_item(item, index if shapes.chance(0.5) else None),
                          f"{start} && ({step}); {end}",
                          f"{start} && {index} < {shapes.late()} && ({step}, 1); {end}",
                          f"{start}; {item} = LINK({item})->next, {index}++) {{")]

        if shapes.chance(0.8):
            return self.step(scope, "destroy", body, changes=False)
        return [key(f"{recursive_destructor(shapes, 'next')}({self.head});")]


def recursive_destructor(shapes, *links):
    return shapes.helper("destroy", f"static int @({shapes.item}it)", lambda name: [
        line("if (!it) return 0;"),
        *(shapes.each_time(f"{name}(LINK(it)->{link});", "LINK(it)->value",
                           shapes.free(f"LINK(it)->{link}")) for link in links),
        *shapes.free_item("it")])


class Tree(List):
    """`next` and `other` are the two children."""

    def operations(self):
        return [self.pruned, self.rotated]

    def build(self, scope):
        shapes = self.shapes

        def body(inner, root, item, _):
            link = shapes.local(inner, "link", f"{shapes.item}*@ = &{root};")
            side = shapes.random.choice(["({} ^ {}) & 1", "{} * 5 % 7 < {} * 5 % 7"])
            return shapes.rounds(inner, lambda index: [
                *shapes.new_item(item, index),
                line(f"for ({link} = &{root}; *{link};)\n    {link} = "
                     f"{side.format(f'({index} & 15)', f'(LINK(*{link})->value & 15)')} ? "
                     f"&LINK(*{link})->next : &LINK(*{link})->other;"),
                shapes.each_time(f"*{link} = {item};", index, *(
                    f"*{link} = {item};\nif ({index} == {shapes.late()}) {fault}" for fault in (
                        f"LINK({root})->other = {item};", f"LINK({root})->next = {item};")))])
        return self.step(scope, "build", body)

    def pruned(self, scope):
        child = f"LINK({self.head})->{self.shapes.random.choice(('next', 'other'))}"
        return [when(Condition(self.head), [*self.destroy(scope, child), key(f"{child} = 0;")])]

    def rotated(self, scope):
        return self.step(scope, "rotate", lambda _, root, child, __: [
            when(Condition(f"{root} && ({child} = LINK({root})->next)"), [
                key(f"LINK({root})->next = LINK({child})->other;", f"LINK({root})->next = 0;"),
                key(f"LINK({child})->other = {root};"), key(f"{root} = {child};")])])

    def destroy(self, scope, root=None):
        return [key(f"{recursive_destructor(self.shapes, 'next', 'other')}({root or self.head});")]


class Array:
    """Its first `count` slots are filled. It is allocated once, or grows as it is filled."""

    def __init__(self, shapes, scope):
        self.shapes, self.kind = shapes, f"{shapes.item}*"
        self.slots = shapes.holder(scope, "slots", self.kind)
        self.count = shapes.variable(scope, "n")

    def step(self, scope, stem, body, changes=True):
        """`body` is also given a spare counter."""
        return self.shapes.step(
            scope, stem,
            lambda inner, *state: body(inner, *state, self.shapes.variable(inner, "i")),
            (self.kind, self.slots), ("int ", self.count), changes=changes)

    def operations(self):
        return [self.popped, self.removed, self.emptied, self.compacted]

    def build(self, scope):
        shapes = self.shapes

        def append(inner, slots, count):
            item, late = shapes.variable(inner, "p", shapes.item), shapes.late()
            store = f"SLOT({slots}, {count}) = {item};"
            return [*shapes.new_item(item, count), key(
                store, f"{store}\nif ({count} == {late}) SLOT({slots}, {late - 1}) = {item};",
                f"{store}\nif ({count} == {late}) free({item});",
                f"{store}\nif ({count} == {late}) {{ free({item}); "
                f"SLOT({slots}, {count}) = SLOT({slots}, {shapes.random.randrange(late)}); }}"),
                line(f"{count}++;")]

        def at_once(inner, slots, count, room):
            return [line(f"{room} = {shapes.amount(inner)};"),
                    line(f"if (!({slots} = calloc({room} + 1, sizeof *{slots}))) return 0;"),
                    block(f"while ({count} < {room}) {{", append(inner, slots, count))]

        def growing(inner, slots, count, room):
            return shapes.rounds(inner, lambda _: [
                when(Condition(f"{count} == {room}"), grow(shapes, inner, self.kind, slots, room)),
                *append(inner, slots, count)])

        return self.step(scope, "build", shapes.random.choice([at_once, growing]))

    def popped(self, scope):
        return self.step(scope, "pop", lambda _, slots, count, __: [
            when(Condition(f"{count} > 0"), [
                *self.shapes.free_item(f"SLOT({slots}, {count} - 1)", count), key(f"{count}--;")])])

    def at_some_index(self, scope, stem, rest):
        shapes = self.shapes
        return self.step(scope, stem, lambda inner, slots, count, index: [
            when(Condition(f"({index} = {shapes.any_value(inner)} & 7) < {count}"),
                 [*shapes.free_item(f"SLOT({slots}, {index})", index),
                  *rest(slots, count, index)])])

    def removed(self, scope):
        return self.at_some_index(scope, "remove", lambda slots, count, index: [
            self.shapes.each_time(f"SLOT({slots}, {index}) = SLOT({slots}, {count} - 1);", index),
            key(f"{count}--;")])

    def emptied(self, scope):
        return self.at_some_index(scope, "empty", lambda slots, _, index: [
            self.shapes.each_time(f"SLOT({slots}, {index}) = 0;", index)])

    def compacted(self, scope):
        shapes = self.shapes

        def body(inner, slots, count, index):
            kept, item = shapes.variable(inner, "kept"), f"SLOT({slots}, {index})"
            return [block(f"for ({index} = {kept} = 0; {index} < {count}; {index}++) {{", [
                when(Condition(f"{item} && {shapes.picks(inner, item).text}"),
                     shapes.free_item(item, index),
                     [shapes.each_time(f"SLOT({slots}, {kept}) = {item};", index),
                      line(f"{kept}++;")])]), key(f"{count} = {kept};")]
        return self.step(scope, "compact", body)

    def destroy(self, scope):
        shapes = self.shapes

        def body(_, slots, count, index):
            def upwards(first=0, test=f"{index} < {count}", stride=1):
                return f"for ({index} = {first}; {test}; {index} += {stride}) {{"

            downwards = f"for ({index} = {count} - 1; {index} >= 0; {index}--) {{"
            return [block(shapes.random.choice([upwards(), downwards]),
                          shapes.free_item(f"SLOT({slots}, {index})", index),
                          upwards(first=1), upwards(test=f"{index} < {count} - 1"),
                          upwards(stride=2),
                          upwards(test=f"{index} < {count} && {index} <= {shapes.late()}"),
                          downwards.replace(">=", ">")), key(shapes.free(slots))]
        return self.step(scope, "destroy", body, changes=False)


def grow(shapes, scope, kind, array, room):
    """Statements for the body of a loop, which leave `array` with more `room`."""
    wider = shapes.variable(scope, "wider", kind)
    more = shapes.random.choice([f"{room} + 1", f"{room} + 3", f"{room} ? {room} * 2 : 2"])
    size, adopt = f"({more}) * sizeof *{array}", f"{array} = {wider};"
    if shapes.chance(0.7):
        call = f"{wider} = realloc({array}, {size});"
        # No abort, as the runs would not count what is lost just before it.
        move = [key(call, f"{array} = {call}"), line(f"if (!{wider}) break;"),
                key(adopt, f"if ({room} == {shapes.late()}) free({array});\n{adopt}")]
    else:
        move = [line(f"{wider} = malloc({size});"), shapes.or_else(wider),
                line(f"if ({array}) memcpy({wider}, LINK({array}), {room} * sizeof *{array});"),
                shapes.each_time(shapes.free(array), room), key(adopt)]
    return [*move, line(f"{room} = {more};")]


class Buffer:
    """Numbers, with a pointer to where they start that each move makes stale."""

    def __init__(self, shapes, scope):
        self.shapes, self.data = shapes, shapes.holder(scope, "data", "int *")
        self.start = shapes.variable(scope, "start", "int *")

    def operations(self):
        return [self.touched]

    def build(self, scope):
        shapes = self.shapes

        def body(inner, data, start):
            room = shapes.variable(inner, "room")
            return shapes.rounds(inner, lambda index: [
                when(Condition(f"{index} == {room}"), [
                    *grow(shapes, inner, "int *", data, room),
                    shapes.each_time(f"{start} = {data};", index)]),
                line(f"SLOT({data}, {index}) = {index};"), line(f"*USE({start}) = 0;")])
        return shapes.step(scope, "fill", body, ("int *", self.data), ("int *", self.start))

    def touched(self, _):
        return [line(f"if ({self.start}) *USE({self.start}) = 1;")]

    def destroy(self, _):
        return [key(self.shapes.free(self.data), self.shapes.free(self.start))]
