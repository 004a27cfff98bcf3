#include "instrument/usage.h"

#include "base/map.h"

UsageKey usage_key_of_variable(const Symbol *variable) {
    return usage_key_of_member((MemberId)hash_string(variable->name) | 1);
}

UsageKey usage_key_of_function(const Symbol *function, uint32_t number) {
    return usage_key_of_member((MemberId)hash_mix(hash_string(function->name), number) | 1);
}

UsageKey usage_key_of(const Program *program, const Function *function, const Instr *instr) {
    if (instr->member)
        return usage_key_of_member(instr->member);
    SymbolId variable = ir_variable_under(function, ir_operand(function, instr, 0), &(uint32_t){0});
    return variable == NO_ID ? 0 : usage_key_of_variable(ir_symbol(program, variable));
}

void usage_merge(Usage *into, Usage other) {
    bool is_first = !(into->flags & USAGE_CONSTANTS);
    if (other.flags & USAGE_CONSTANTS) {
        into->least = is_first || other.least < into->least ? other.least : into->least;
        into->most = is_first || other.most > into->most ? other.most : into->most;
    }
    into->key = other.key;
    if (other.name && !into->name) {
        into->record = other.record;
        into->offset = other.offset;
        into->member = other.member;
        into->name = other.name;
    }
    into->flags |= other.flags;
    into->kept |= other.kept;
    into->released |= other.released;
}
