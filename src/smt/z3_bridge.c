#include "smt/z3_bridge.h"

#include "base/alloc.h"

#include <string.h>
#include <z3.h>

struct Z3Bridge {
    const Logic *logic;
    Z3_context context;
    Z3_solver solver;
    Z3_ast_vector alive; /* holds a reference to every expression made */
    Map translated;      /* from a term to its index there, plus one */
    uint64_t spent;
};

Z3Bridge *z3_bridge_new(const Logic *logic, uint32_t units) {
    Z3Bridge *bridge = alloc_zeroed(1, sizeof *bridge);
    Z3_config config = Z3_mk_config();
    Z3_context context = Z3_mk_context_rc(config);
    Z3_del_config(config);
    Z3_set_error_handler(context, NULL);
    bridge->logic = logic;
    bridge->context = context;
    bridge->solver = Z3_mk_simple_solver(context);
    Z3_solver_inc_ref(context, bridge->solver);
    bridge->alive = Z3_mk_ast_vector(context);
    Z3_ast_vector_inc_ref(context, bridge->alive);
    Z3_params options = Z3_mk_params(context);
    Z3_params_inc_ref(context, options);
    Z3_params_set_uint(context, options, Z3_mk_string_symbol(context, "rlimit"), units);
    Z3_params_set_uint(context, options, Z3_mk_string_symbol(context, "relevancy"), 0);
    Z3_params_set_bool(context, options, Z3_mk_string_symbol(context, "ctrl_c"), false);
    Z3_solver_set_params(context, bridge->solver, options);
    Z3_params_dec_ref(context, options);
    return bridge;
}

void z3_bridge_free(Z3Bridge *bridge) {
    if (!bridge)
        return;
    Z3_ast_vector_dec_ref(bridge->context, bridge->alive);
    Z3_solver_dec_ref(bridge->context, bridge->solver);
    Z3_del_context(bridge->context);
    map_free(&bridge->translated);
    free(bridge);
}

static Z3_ast keep(Z3Bridge *bridge, Z3_ast expression) {
    Z3_ast_vector_push(bridge->context, bridge->alive, expression);
    return expression;
}

static Z3_ast number(Z3Bridge *bridge, uint32_t width, uint64_t value) {
    Z3_sort sort = Z3_mk_bv_sort(bridge->context, width);
    return keep(bridge, Z3_mk_unsigned_int64(bridge->context, value, sort));
}

static Z3_ast translate(Z3Bridge *bridge, TermId term);

static Z3_ast translate_operation(Z3Bridge *bridge, const Term *node) {
    static Z3_ast (*const binary[])(Z3_context, Z3_ast, Z3_ast) = {
        [TERM_ADD] = Z3_mk_bvadd,   [TERM_SUB] = Z3_mk_bvsub,    [TERM_MUL] = Z3_mk_bvmul,
        [TERM_UDIV] = Z3_mk_bvudiv, [TERM_SDIV] = Z3_mk_bvsdiv,  [TERM_UREM] = Z3_mk_bvurem,
        [TERM_SREM] = Z3_mk_bvsrem, [TERM_AND] = Z3_mk_bvand,    [TERM_OR] = Z3_mk_bvor,
        [TERM_XOR] = Z3_mk_bvxor,   [TERM_SHL] = Z3_mk_bvshl,    [TERM_LSHR] = Z3_mk_bvlshr,
        [TERM_ASHR] = Z3_mk_bvashr, [TERM_EQ] = Z3_mk_eq,        [TERM_ULT] = Z3_mk_bvult,
        [TERM_SLT] = Z3_mk_bvslt,   [TERM_CONCAT] = Z3_mk_concat};
    Z3_context context = bridge->context;
    Z3_ast a = translate(bridge, node->a);
    uint32_t added = node->width - term_width(&bridge->logic->terms, node->a);
    if (node->kind == TERM_ZEXT)
        return Z3_mk_zero_ext(context, added, a);
    if (node->kind == TERM_SEXT)
        return Z3_mk_sign_ext(context, added, a);
    if (node->kind == TERM_EXTRACT)
        return Z3_mk_extract(context, (unsigned)node->value + node->width - 1,
                             (unsigned)node->value, a);
    Z3_ast b = translate(bridge, node->b);
    if (node->kind == TERM_ITE) {
        Z3_ast test = keep(bridge, Z3_mk_eq(context, a, number(bridge, 1, 1)));
        return Z3_mk_ite(context, test, b, translate(bridge, node->c));
    }
    Z3_ast result = keep(bridge, binary[node->kind](context, a, b));
    if (node->kind < TERM_EQ || node->kind > TERM_SLT)
        return result;
    Z3_ast one = number(bridge, 1, 1), zero = number(bridge, 1, 0);
    return Z3_mk_ite(context, result, one, zero);
}

static Z3_ast translate(Z3Bridge *bridge, TermId term) {
    Z3_context context = bridge->context;
    uint64_t known = map_get(&bridge->translated, term);
    if (known)
        return Z3_ast_vector_get(context, bridge->alive, (unsigned)known - 1);
    const Term *node = term_at(&bridge->logic->terms, term);
    Z3_ast result = NULL;
    if (node->kind == TERM_CONSTANT) {
        result = number(bridge, node->width, node->value);
    } else if (node->kind == TERM_OBJECT) {
        result = number(bridge, node->width, term_object_address(&bridge->logic->terms, term));
    } else if (node->kind == TERM_VARIABLE) {
        Z3_symbol name = Z3_mk_int_symbol(context, (int)term);
        result = Z3_mk_const(context, name, Z3_mk_bv_sort(context, node->width));
    } else {
        result = translate_operation(bridge, node);
    }
    keep(bridge, result);
    map_put(&bridge->translated, term, Z3_ast_vector_size(context, bridge->alive));
    return result;
}

static Z3_ast translate_fact(Z3Bridge *bridge, Fact fact) {
    Z3_context context = bridge->context;
    uint32_t width = term_width(&bridge->logic->terms, fact.term);
    Z3_ast value = translate(bridge, fact.term), any = keep(bridge, Z3_mk_false(context));
    for (uint32_t i = 0; i < range_interval_count(&bridge->logic->ranges, fact.range); i++) {
        Interval part = range_interval(&bridge->logic->ranges, fact.range, i);
        Z3_ast low = number(bridge, width, part.low), high = number(bridge, width, part.high);
        Z3_ast bounds[] = {keep(bridge, Z3_mk_bvule(context, low, value)),
                           keep(bridge, Z3_mk_bvule(context, value, high))};
        Z3_ast inside =
            part.low == part.high ? Z3_mk_eq(context, value, low) : Z3_mk_and(context, 2, bounds);
        any = keep(bridge, Z3_mk_or(context, 2, (Z3_ast[]){any, keep(bridge, inside)}));
    }
    return any;
}

static void read_model(Z3Bridge *bridge, const IndexList *variables, Model *model) {
    Z3_model found = Z3_solver_get_model(bridge->context, bridge->solver);
    if (!found)
        return;
    Z3_model_inc_ref(bridge->context, found);
    vector_each (variable, variables) {
        Z3_ast result = NULL;
        uint64_t value = 0;
        if (Z3_model_eval(bridge->context, found, translate(bridge, *variable), true, &result))
            Z3_get_numeral_uint64(bridge->context, keep(bridge, result), &value);
        map_put(model, *variable, value);
    }
    Z3_model_dec_ref(bridge->context, found);
}

static void read_spending(Z3Bridge *bridge) {
    Z3_stats statistics = Z3_solver_get_statistics(bridge->context, bridge->solver);
    Z3_stats_inc_ref(bridge->context, statistics);
    for (unsigned i = 0; i < Z3_stats_size(bridge->context, statistics); i++)
        if (strcmp(Z3_stats_get_key(bridge->context, statistics, i), "rlimit count") == 0 &&
            Z3_stats_is_uint(bridge->context, statistics, i))
            bridge->spent = Z3_stats_get_uint_value(bridge->context, statistics, i);
    Z3_stats_dec_ref(bridge->context, statistics);
}

SolverAnswer z3_bridge_check(Z3Bridge *bridge, const Facts *facts, const IndexList *variables,
                             Model *model) {
    Z3_solver_push(bridge->context, bridge->solver);
    vector_each (fact, facts)
        Z3_solver_assert(bridge->context, bridge->solver, translate_fact(bridge, *fact));
    Z3_lbool answer = Z3_solver_check(bridge->context, bridge->solver);
    if (answer == Z3_L_TRUE)
        read_model(bridge, variables, model);
    read_spending(bridge);
    Z3_solver_pop(bridge->context, bridge->solver, 1);
    if (answer == Z3_L_UNDEF)
        return SOLVER_GAVE_UP;
    return answer == Z3_L_TRUE ? SOLVER_SATISFIABLE : SOLVER_UNSATISFIABLE;
}

uint64_t z3_bridge_spent(const Z3Bridge *bridge) {
    return bridge->spent;
}
