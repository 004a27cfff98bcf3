#include "front/members.h"

#include <string.h>
#include <xxhash.h>

void members_free(Members *members) {
    map_free(&members->known);
    vector_free(&members->places);
}

MemberId members_id(const Unit *unit, LLVMTypeRef record, uint64_t index) {
    const char *name = unit_record_name(record);
    if (!name)
        return 0;
    uint64_t hash =
        hash_mix(XXH3_64bits(name, strlen(name)), unit_element_offset(unit, record, index));
    if (strcmp(name, "anon") == 0)
        hash = hash_mix(hash, unit_size(unit, record));
    return (MemberId)hash ? (MemberId)hash : 1;
}

static Place enter(const Unit *unit, Place place, uint64_t index) {
    place.in_union |= unit_is_union(place.type);
    if (LLVMGetTypeKind(place.type) == LLVMStructTypeKind)
        place.member = place.in_union ? 0 : members_id(unit, place.type, index);
    place.type = unit_element_type(place.type, index);
    return place;
}

/* Enters the element that holds byte `*offset`, and makes the offset relative to it. */
static bool enter_at(const Unit *unit, Place *place, uint64_t *offset) {
    if (!place->type || !unit_is_aggregate(place->type) || *offset >= unit_size(unit, place->type))
        return false;
    uint64_t index = LLVMGetTypeKind(place->type) == LLVMStructTypeKind
                         ? LLVMElementAtOffset(unit->layout, place->type, *offset)
                         : *offset / unit_size(unit, LLVMGetElementType(place->type));
    *offset -= unit_element_offset(unit, place->type, index);
    *place = enter(unit, *place, index);
    return true;
}

static bool enter_first(const Unit *unit, Place *place) {
    uint64_t offset = 0;
    return enter_at(unit, place, &offset);
}

/* The place as one of `type`: further in if it starts with one, else by a cast. */
static Place view_as(const Unit *unit, Place place, LLVMTypeRef type) {
    while (place.type != type && enter_first(unit, &place))
        continue;
    bool in_union = place.in_union || unit_is_union(place.type);
    return place.type == type ? place : (Place){type, 0, in_union};
}

/* A constant address that clang has reduced to a number of bytes. */
static Place place_at_offset(const Unit *unit, Place place, uint64_t offset) {
    while (offset && enter_at(unit, &place, &offset))
        continue;
    return offset ? (Place){.in_union = place.in_union} : place;
}

static Place place_of_element(const Unit *unit, LLVMValueRef element, Place base) {
    LLVMTypeRef type = LLVMGetGEPSourceElementType(element);
    int count = LLVMGetNumOperands(element);
    int64_t index = 0;
    if (count < 2)
        return base;
    bool is_known = unit_integer(LLVMGetOperand(element, 1), &index);
    if (count == 2 && is_known && LLVMIsAConstant(element) && unit_width(unit, type) == 8)
        return place_at_offset(unit, base, (uint64_t)index);
    Place place = view_as(unit, base, type);
    /* Pointer arithmetic stays in a member only if that is an array. */
    bool indexes = unit_name_starts(element, "arrayidx") && base.member &&
                   unit_name_starts(LLVMGetOperand(element, 0), "arraydecay");
    if ((!is_known || index) && !indexes)
        place.member = 0;
    for (int i = 2; i < count; i++) {
        unit_integer(LLVMGetOperand(element, (unsigned)i), &index);
        place = enter(unit, place, (uint64_t)index);
    }
    return place;
}

static void remember(Members *members, LLVMValueRef address, Place place) {
    vector_push(&members->places, place);
    map_put(&members->known, map_pointer(address), members->places.count);
}

static Place find_place(Members *members, LLVMValueRef address, int depth) {
    uint64_t number = map_get(&members->known, map_pointer(address));
    if (number)
        return members->places.items[number - 1];
    if (LLVMIsAAllocaInst(address))
        return (Place){.type = LLVMGetAllocatedType(address)};
    if (LLVMIsAGlobalVariable(address))
        return (Place){.type = LLVMGlobalGetValueType(address)};
    if (unit_opcode(address) != LLVMGetElementPtr || !unit_is_pointer(LLVMTypeOf(address)) ||
        depth > DEEPEST_NESTING)
        return (Place){0};
    Place base = find_place(members, LLVMGetOperand(address, 0), depth + 1);
    Place place = place_of_element(members->unit, address, base);
    remember(members, address, place);
    return place;
}

Place members_place(Members *members, LLVMValueRef address) {
    return find_place(members, address, 0);
}

void members_mark_union(Members *members, LLVMValueRef address) {
    Place place = members_place(members, address);
    place.in_union = true;
    remember(members, address, place);
}

MemberId members_accessed(Members *members, LLVMValueRef address, LLVMTypeRef type) {
    Place place = members_place(members, address);
    while (enter_first(members->unit, &place))
        continue;
    bool fits =
        place.type && unit_size(members->unit, type) <= unit_size(members->unit, place.type);
    return fits ? place.member : 0;
}

MemberId members_first(Members *members, LLVMValueRef address, uint32_t steps) {
    Place place = members_place(members, address);
    for (; steps; steps--)
        if (!enter_first(members->unit, &place))
            return 0;
    return place.member;
}
