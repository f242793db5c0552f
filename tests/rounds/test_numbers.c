// Arithmetic on arrays against the language's own, value by value.
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "backends/scalar.h"
#include "exec/engine/vertex_map.h"
#include "exec/rounds/numbers.h"
#include "tests/support/dice.h"

enum { COUNT = 37, TRIES = 4000 };

static const Type *random_type(Dice *dice) {
    const Type *types[] = {type_simple(TYPE_BOOLEAN), type_simple(TYPE_INTEGER), type_decimal(1),
                           type_decimal(3), type_simple(TYPE_REAL)};
    return DICE_PICK(dice, types);
}

// Inexact reals are eighths, so that their sums do not depend on the order.
static double random_number(Dice *dice, const Type *type, bool extreme) {
    static const double extremes[] = {INFINITY, -INFINITY, 0x1p52, -0x1p52, 0x1p31};
    if (dice_chance(dice, 15))
        return NAN;
    if (type->kind == TYPE_BOOLEAN)
        return dice_roll(dice, 2);
    if (extreme && dice_chance(dice, 10))
        return DICE_PICK(dice, extremes);
    double steps = dice_roll(dice, 41) - 20;
    return steps / (type->places == PLACES_INEXACT ? 8 : decimal_scale(type->places));
}

static void fill(Dice *dice, const Type *type, bool extreme, double *numbers) {
    for (size_t index = 0; index < COUNT; index++)
        numbers[index] = random_number(dice, type, extreme);
}

static void assert_same(Value expected, Value actual) {
    assert_int_equal(expected.kind, actual.kind);
    assert_int_equal(value_compare(expected, actual), 0);
}

static void operators_agree(void **state) {
    (void)state;
    Dice dice = {1};
    Arena arena = {0};
    size_t compared = 0, refused = 0;
    for (int try = 0; try < 4 * TRIES; try++) {
        Operator operation = (Operator)dice_roll(&dice, OPERATOR_MAX + 1);
        const Type *types[] = {random_type(&dice), random_type(&dice)};
        size_t arity = operator_type(&arena, operation, 1, types) ? 1 : 2;
        const Type *type = operator_type(&arena, operation, arity, types);
        bool converts = operation == OPERATOR_DEFAULT || operation >= OPERATOR_MIN;
        if (!type || (converts && types[0] != types[1]))
            continue;
        double left[COUNT], right[COUNT], result[COUNT];
        fill(&dice, types[0], try % 2, left);
        fill(&dice, types[1], try % 2, right);
        for (size_t index = 0; index < COUNT; index++)
            result[index] = left[index];
        if (!numbers_apply(operation, type, COUNT, result, right)) {
            assert_true(try % 2 && type->kind == TYPE_INTEGER);
            refused++;
            continue;
        }
        for (size_t index = 0; index < COUNT; index++, compared++) {
            Arithmetic arithmetic = {.arena = &arena};
            Value operands[] = {value_of_number(left[index], types[0]),
                                value_of_number(right[index], types[1])};
            assert_same(operator_apply(&arithmetic, operation, type, arity, operands),
                        value_of_number(result[index], type));
            assert_false(arithmetic.overflowed);
            assert_false(result[index] == 0 && signbit(result[index]));
        }
    }
    assert_true(compared > 100000 && refused > 0);
    arena_free(&arena);
}

static void reducers_agree(void **state) {
    (void)state;
    Dice dice = {2};
    Arena arena = {0};
    Arithmetic arithmetic = {.arena = &arena};
    size_t compared = 0;
    for (int try = 0; try < TRIES; try++) {
        Reducer reducer = (Reducer)dice_roll(&dice, REDUCER_ARGSMAX + 1);
        const Type *body = random_type(&dice);
        const Type *type = reducer_type(&arena, reducer, type_simple(TYPE_VERTEX), body);
        if (!type)
            continue;
        double numbers[COUNT];
        fill(&dice, body, try % 2 && body->places != PLACES_INEXACT, numbers);
        Elements elements = {.count = (size_t)dice_roll(&dice, COUNT + 1), .first = 5};
        Cells cells = {.type = body, .numbers = numbers};
        Tally fast = tally_start(reducer, type), slow = fast;
        if (!numbers_tally(&fast, &arithmetic, &elements, &cells))
            continue;
        for (size_t index = 0; index < elements.count; index++)
            tally_add(&slow, &arithmetic, element_at(&elements, index), cell_at(&cells, index));
        assert_same(tally_finish(&slow, &arithmetic), tally_finish(&fast, &arithmetic));
        compared++;
    }
    assert_true(compared > TRIES / 3);
    arena_free(&arena);
}

static void words_become_their_values(void **state) {
    (void)state;
    const int64_t words[] = {
        0, 7, -31, WORD_NONE, WORD_INFINITY, WORD_MINUS_INFINITY, INT64_C(1) << 60};
    const Type *types[] = {type_simple(TYPE_INTEGER), type_decimal(2)};
    double numbers[COUNT_OF(words)];
    for (size_t type = 0; type < COUNT_OF(types); type++) {
        assert_true(numbers_of_words(types[type], COUNT_OF(words) - 1, words, numbers));
        for (size_t index = 0; index + 1 < COUNT_OF(words); index++)
            assert_same(value_of_word(words[index], types[type]),
                        value_of_number(numbers[index], types[type]));
    }
    assert_false(numbers_of_words(types[0], COUNT_OF(words), words, numbers));
}

static void a_union_stays_as_small_as_its_result(void **state) {
    (void)state;
    Arena arena = {0};
    Arithmetic arithmetic = {.arena = &arena};
    Tally tally = tally_start(REDUCER_UNION, type_set(&arena, type_simple(TYPE_INTEGER)));
    for (int64_t index = 0; index < 100000; index++) {
        Value item = value_integer(index * 7 % 10);
        tally_add(&tally, &arithmetic, item, (Value){.kind = TYPE_SET, .count = 1, .items = &item});
    }
    assert_true(tally.capacity < 100);
    Value set = tally_finish(&tally, &arithmetic);
    assert_int_equal(set.count, 10);
    for (uint32_t index = 0; index < set.count; index++)
        assert_int_equal(set.items[index].integer, index);
    arena_free(&arena);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(operators_agree),
        cmocka_unit_test(reducers_agree),
        cmocka_unit_test(words_become_their_values),
        cmocka_unit_test(a_union_stays_as_small_as_its_result),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
