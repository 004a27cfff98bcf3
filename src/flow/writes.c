#include "flow/writes.h"

#include "flow/alias.h"
#include "flow/names.h"
#include "ir/summary.h"

enum { MAX_SUMMARY_WRITES = 48 };

static uint32_t filter_bit(MemberId member) {
    return member % (MEMBER_FILTER_WORDS * 64);
}

static PathKind root_kind(const Paths *paths, PathId path) {
    return path_get(paths, path_get(paths, path)->root)->kind;
}

static void add_write(Work *work, Write write) {
    if (root_kind(&work->flow->paths, write.address) != PATH_LOCAL)
        vector_push(&work->writes.list, write);
}

static void add_callee(Work *work, const Instr *call, const Summary *callee) {
    work->writes.everything |= !callee || callee->writes.everything;
    if (work->writes.everything)
        return;
    for (uint32_t i = 0; i < MEMBER_FILTER_WORDS; i++)
        work->writes.members[i] |= callee->writes.members[i];
    vector_each (theirs, &callee->writes.list) {
        Write write = *theirs;
        write.address = name_at_call(work, NAME_AS_WRITTEN, call, (Name){write.address, 0}).path;
        add_write(work, write);
    }
}

/* Passes a write on to the callers, in terms that mean something there. */
static void export_write(const Paths *paths, Writes *writes, Write write) {
    bool to_global = root_kind(paths, write.address) == PATH_GLOBAL;
    if (write.member && !to_global) {
        bitset_add((BitSet){writes->members}, filter_bit(write.member));
        return;
    }
    const Path *address = path_get(paths, write.address);
    if (to_global && address->size > 2)
        write = (Write){address->root, SIZE_UNKNOWN, write.member};
    else if (address->opaque || !write.address)
        write = (Write){0};
    vector_each (known, &writes->list) {
        bool same = known->address == write.address && known->size == write.size &&
                    known->member == write.member;
        if (same || (!known->address && !to_global))
            return;
    }
    if (writes->list.count == MAX_SUMMARY_WRITES)
        writes->everything = true;
    else
        vector_push(&writes->list, write);
}

static void add_havoc(Work *work, const Instr *havoc) {
    for (uint32_t i = 1; i < havoc->operand_count; i++) {
        MemberId member = (MemberId)ir_constant_operand(work->function, havoc, i);
        work->writes.everything |= !member || member == ANY_LINK;
        bitset_add((BitSet){work->writes.members}, filter_bit(member));
    }
}

void writes_collect(Work *work) {
    const Function *function = work->function;
    Touches touches = {0};
    for (ValueId value = function->leaf_count; value < function->instrs.count; value++) {
        const Instr *instr = ir_instr(function, value);
        if (op_kind(instr->op) != OP_KIND_EFFECT || instr->op == OP_LOAD)
            continue;
        SymbolId callee = instr->op == OP_CALL ? ir_callee(function, instr) : NO_ID;
        if (callee != NO_ID && work_callee(work, instr) != NO_ID)
            add_callee(work, instr, work->flow->summaries[callee]);
        const LibraryFunction *library =
            callee == NO_ID ? NULL : work->flow->code->symbols[callee].library;
        work->writes.everything |= library && library->waits;
        work->writes.everything |= instr->op == OP_DIVERT && instr->immediate == DIVERT_WAIT;
        if (instr->op == OP_HAVOC)
            add_havoc(work, instr);
        touches_find(function, value, library, &touches);
        vector_each (touch, &touches)
            if (touch_writes(touch) && touch->depth)
                work->writes.everything = true;
            else if (touch_writes(touch))
                add_write(work, (Write){name_of(work, NAME_AS_WRITTEN, touch->address).path,
                                        touch->size, touch->member});
    }
    vector_free(&touches);

    Writes *exported = &work->summary->writes;
    *exported = work->writes;
    exported->list = (__typeof__(exported->list)){0};
    for (uint32_t i = 0; i < work->writes.list.count && !exported->everything; i++)
        export_write(&work->flow->paths, exported, work->writes.list.items[i]);
}

static bool may_overlap(const RuleFlow *flow, const Write *write, const Path *load) {
    int64_t written = 0;
    int64_t read = 0;
    PathId base = path_base(&flow->paths, write->address, &written);
    if (base == path_base(&flow->paths, load->left, &read)) {
        uint64_t distance = (uint64_t)read - (uint64_t)written;
        return distance < write->size || -distance < load->width / 8;
    }
    if (write->member && load->number && write->member != load->number)
        return false;
    return !alias_separate_objects(flow, write->address, load->left);
}

static bool is_spared(Work *work, const Path *load) {
    Writes *writes = &work->writes;
    if (writes->everything)
        return false;
    vector_each (write, &writes->list)
        if (may_overlap(work->flow, write, load))
            return false;
    if (alias_separate_objects(work->flow, 0, load->left))
        return true;
    if (load->number)
        return !bitset_has((BitSet){writes->members}, filter_bit((MemberId)load->number));
    for (uint32_t i = 0; i < MEMBER_FILTER_WORDS; i++)
        if (writes->members[i])
            return false;
    return true;
}

bool writes_spare(Work *work, PathId load) {
    uint64_t *answer = map_at(&work->stable, load);
    if (!*answer)
        *answer = is_spared(work, path_get(&work->flow->paths, load)) ? 2 : 1;
    return *answer == 2;
}
