/* Calls every kind of value in kinds.amb, with good and bad arguments. It is C and C++.
 * With a number on the command line, it then repeats a round of calls so often, and sees that memory stays flat. */
#include <malloc.h>

#include "kinds.h"

#define LIBRARY(name) kinds_##name
#include "check.h"

static void constants(void) {
    const uint64_t prime[4] = KINDS_PRIME;
    const uint8_t primes[4] = KINDS_PRIMES;
    const kinds_Point origin = KINDS_ORIGIN;
    const kinds_Text names[KINDS_NAMES_LEN] = KINDS_NAMES;
    CHECK(KINDS_LIMIT == 1000 && KINDS_FLOOR == INT64_MIN && KINDS_RATE == 0.25 && KINDS_IS_STRICT);
    CHECK(prime[0] == UINT64_MAX - 18 && prime[3] == UINT64_MAX / 2 && primes[3] == 7 && origin.y == 0);
    CHECK(!strcmp(KINDS_GREETING, "gr\xC3\xBC\xC3\x9F \"dich\"\n?" "?/") && KINDS_GREETING_LEN == 17);
    CHECK(KINDS_FIRST_OP == KINDS_OP_SUB && KINDS_OP_SUB == 2 && IS_TEXT(names[1].data, names[1].len, "bc"));
    CHECK(KINDS_SHARE_DEFAULT_PART == 50 && KINDS_TALLY_ADD_DEFAULT_COUNT == 1);
    CHECK(!strcmp(KINDS_GREET_DEFAULT_GREETING, "Hello") && (int)KINDS_CAUSE_BUSY == (int)BUSY);
#ifndef __cplusplus
    const kinds_Shape box = KINDS_UNIT_BOX;
    CHECK(box.tag == KINDS_SHAPE_BOX && box.as.Box.height == 1);
#endif
}

static void numbers(void) {
    uint64_t word;
    uint32_t distance;
    int64_t quotient;
    OK(share(300, KINDS_SHARE_DEFAULT_PART, &word));
    CHECK(word == 150);
    FAILS(share(1, 101, &word), RANGE, "share: invalid argument: part is 101, outside 0...100");
    FAILS(share(1, 1, NULL), POINTER, "result is null");
    FAILS(divide(1, 0, &quotient), TRAP, "division by zero");
    FAILS(gap(2, 1, &distance), CONDITION, "gap needs low <= high");
    FAILS(divide(1, 0, &quotient), TRAP, "division by zero");
    OK(kinds_Usd_dollars(1234, &word));
    CHECK(word == 12);

    uint64_t top = UINT64_C(1) << 63, *limbs = &top;
    size_t count = 1;
    bool negative = true;
    OK(double_in_place(&limbs, &count, &negative));
    CHECK(top == UINT64_C(1) << 63 && count == 2 && limbs[0] == 0 && limbs[1] == 1 && negative);
    kinds_free(limbs);
}

static void texts(void) {
    char *text;
    size_t length;
    uint64_t word;
    OK(greet(TEXT("Zo\xC3\xAB"), TEXT("Hi"), &text, &length));
    CHECK(IS_TEXT(text, length, "Hi, Zo\xC3\xAB!"));
    char *first = text;
    OK(shout(&text, &length));
    CHECK(IS_TEXT(text, length, "Hi, Zo\xC3\xAB!!") && !strcmp(first, "Hi, Zo\xC3\xAB!"));
    kinds_free(first);
    kinds_free(text);
    OK(trim(TEXT("  a\0b "), &text, &length));
    CHECK(IS_TEXT(text, length, "a\0b"));
    kinds_free(text);
    OK(trim(NULL, 0, &text, &length));
    CHECK(IS_TEXT(text, length, ""));
    kinds_free(text);

    // A stray byte, an overlong form, a surrogate, a cut sequence, and a value past U+10FFFF, at each alignment.
    const char *damaged[] = {"\xFF", "\xC0\x80", "\xED\xA0\x80", "\xE2\x82", "\xF4\x90\x80\x80", "\xC3" "a"};
    for (size_t i = 0; i < 6 * 45; i += 7) {
        char bytes[100];
        memset(bytes, 'a', sizeof bytes);
        memcpy(bytes + i / 6, damaged[i % 6], strlen(damaged[i % 6]));
        FAILS(text_length(bytes, sizeof bytes, &word), UTF8, "text_length: invalid argument: text is not UTF-8");
    }
    FAILS(text_length("\xC3\xA9", 1, &word), UTF8, "text is not UTF-8");
    FAILS(text_length(NULL, 1, &word), POINTER, "text is null");
    FAILS(text_length("", SIZE_MAX, &word), POINTER, "text is too long");

    kinds_Text *pieces;
    size_t count;
    OK(words(TEXT("to be  or"), &pieces, &count));
    CHECK(count == 4 && IS_TEXT(pieces[1].data, pieces[1].len, "be") && IS_TEXT(pieces[2].data, pieces[2].len, ""));
    kinds_Text *given = pieces;
    OK(swap_ends(&pieces, &count));
    kinds_free(given);
    OK(join(pieces, count, TEXT("-"), &text, &length));
    CHECK(IS_TEXT(text, length, "or-be--to"));
    kinds_free(text);
    pieces[3].data = "\xFF\xFF";
    FAILS(join(pieces, count, TEXT("-"), &text, &length), UTF8, "join: invalid argument: parts[3] is not UTF-8");
    pieces[3].data = NULL;
    FAILS(join(pieces, count, TEXT("-"), &text, &length), POINTER, "parts[3] is null");
    kinds_Text(*pair)[2];
    OK(echo_pair(pieces, &pair));
    kinds_free(pieces);
    CHECK(IS_TEXT((*pair)[1].data, (*pair)[1].len, "be"));
    kinds_free(pair);
    pieces = NULL;
    count = 0;
    FAILS(swap_ends(&pieces, &count), TRAP, "index out of bounds");
}

static void lists(void) {
    const uint8_t bytes[] = {1, 2, 3, 200};
    uint8_t *part;
    size_t count;
    OK(tail(bytes, 4, 1, &part, &count));
    CHECK(count == 3 && part != bytes + 1 && !memcmp(part, bytes + 1, 3));
    kinds_free(part);
    OK(reversed_bytes(bytes, 4, &part, &count));
    CHECK(count == 4 && part[0] == 200);
    kinds_free(part);

    uint64_t *words;
    bool negative;
    OK(total(bytes, 3, &words, &count, &negative));
    CHECK(count == 1 && words[0] == 6 && !negative);
    kinds_free(words);
    FAILS(total(bytes, 4, &words, &count, &negative), RANGE, "parts[] is 200, outside 0...100");
    for (uint16_t length = 0; length < 1000; length += 333) {
        OK(squares(length, &words, &count));
        CHECK(words && count == length && (!length || words[length - 1] == (length - 1u) * (length - 1u)));
        kinds_free(words);
    }

    int32_t own[] = {5}, *numbers = own;
    count = 1;
    OK(append(&numbers, &count, 6));
    int32_t *second = numbers;
    CHECK(append(&numbers, &count, 0) == KINDS_EMPTY && count == 3);
    kinds_free(second);
    OK(negate_all(numbers, count));
    CHECK(numbers[0] == -5 && numbers[1] == -6 && own[0] == 5);
    kinds_free(numbers);

    const int16_t row[] = {-1, 2};
    const kinds_List_i16 rows[] = {{row, 2}, {NULL, 0}};
    kinds_List_i16 *echoed;
    OK(echo_rows(rows, 2, &echoed, &count));
    CHECK(count == 2 && echoed[0].len == 2 && echoed[0].data[0] == -1 && echoed[1].data && echoed[1].len == 0);
    kinds_free(echoed);

    // The last has a limb to spare. The first two lie at the edge of what a word holds by itself.
    const uint64_t edge = UINT64_C(1) << 62, large[] = {1, 2, 0};
    const kinds_Int integers[] = {{&edge, 1, true}, {&edge, 1, false}, {NULL, 0, true}, {large, 3, true}};
    kinds_Int *back;
    OK(echo_integers(integers, 4, &back, &count));
    CHECK(back[0].limbs[0] == edge && back[0].negative && back[1].limbs[0] == edge && !back[1].negative);
    CHECK(back[2].len == 0 && !back[2].negative && back[3].len == 2 && back[3].limbs[1] == 2 && back[3].negative);
    kinds_free(back);
}

static void records(void) {
    kinds_Tuple2_u64_u64 division;
    OK(divmod(17, 5, &division));
    CHECK(division._0 == 3 && division._1 == 2);
    kinds_Tuple2_Text_u8 pair = {{TEXT("half")}, 50};
    kinds_Tuple2_u8_Text *swapped;
    OK(swap(&pair, &swapped));
    CHECK(swapped->_0 == 50 && IS_TEXT(swapped->_1.data, swapped->_1.len, "half"));
    kinds_free(swapped);
    pair._1 = 101;
    FAILS(swap(&pair, &swapped), RANGE, "swap: invalid argument: pair.1 is 101, outside 0...100");
    FAILS(swap(NULL, &swapped), POINTER, "pair is null");

    kinds_Point point;
    uint64_t word;
    OK(kinds_Point_diagonal(-3, &point));
    OK(kinds_Point_shift(&point, 1));
    OK(kinds_Point_add(&point, &point, &point));
    OK(kinds_Point_manhattan(&point, &word));
    CHECK(point.x == -4 && word == 10);

    const kinds_Pair_Text texts = {{TEXT("a")}, {TEXT("bcd")}};
    kinds_Pair_u64 both;
    OK(lengths(&texts, &both));
    CHECK(both.first == 1 && both.second == 3);

    kinds_Tuple2_Text_Span spans[] = {{{TEXT("short")}, {1, 2}}, {{TEXT("long")}, {1, 9}}};
    char *text;
    size_t length;
    OK(widest(spans, 2, &text, &length));
    CHECK(IS_TEXT(text, length, "long"));
    kinds_free(text);
    CHECK(widest(NULL, 0, &text, &length) == KINDS_EMPTY && !strcmp(kinds_last_error(), "empty"));
    spans[1]._1.start = 10;
    FAILS(widest(spans, 2, &text, &length), CONDITION, "but start = 10, end = 9 (in spans)");

    const uint64_t wealth[] = {0, 1};
    const kinds_Text tag = {TEXT("new")};
    kinds_Person people[] = {{{TEXT("Ann")}, 149, {&tag, 1}, {wealth, 2, false}}, {{NULL, 0}, 151, {NULL, 0}, {NULL, 0, false}}};
    kinds_Person *person = people, *echoed;
    OK(birthday(&person));
    CHECK(people[0].age == 149 && person->age == 150 && person->tags.len == 2 && person->wealth.limbs[1] == 1);
    kinds_Person *old = person;
    FAILS(birthday(&person), TRAP, "overflow");
    CHECK(person == old);
    OK(echo_people(person, 1, &echoed, &length));
    kinds_free(person);
    CHECK(IS_TEXT(echoed->tags.data[1].data, echoed->tags.data[1].len, "older"));
    kinds_free(echoed);
    FAILS(echo_people(people, 2, &echoed, &length), RANGE, "people[1].age is 151, outside 0...150");

    const kinds_Folder inner = {{TEXT("inner")}, {NULL, 0}}, outer = {{TEXT("outer")}, {&inner, 1}};
    kinds_Folder *folder;
    OK(echo_folder(&outer, &folder));
    CHECK(folder->folders.len == 1 && !strcmp(folder->folders.data[0].name.data, "inner"));
    kinds_free(folder);

    const kinds_Keywords keywords = {1, {TEXT("d")}, true, -1};
    kinds_Keywords *same;
    OK(echo_keywords(&keywords, 0, &same));
    CHECK(same->class_ == 1 && same->default_.len == 1 && same->new_ && same->lambda == -1);
    kinds_free(same);
}

static void enums(void) {
    kinds_Op op, ops[] = {KINDS_OP_HALT, 3}, *echoed;
    size_t count;
    OK(next_op(KINDS_OP_SUB, &op));
    CHECK(op == KINDS_OP_HALT);
    FAILS(next_op(3, &op), TAG, "next_op: invalid argument: op has the tag 3, which no variant has");
    FAILS(next_op(0, &op), TAG, "op has the tag 0");
    FAILS(echo_ops(ops, 2, &echoed, &count), TAG, "ops[] has the tag 3");

    kinds_Shape shape;
    uint64_t area[2];
    shape.tag = KINDS_SHAPE_BOX;
    shape.as.Box.width = 2;
    shape.as.Box.height = 3;
    OK(flip(&shape, &shape));
    OK(kinds_Shape_area(&shape, area));
    CHECK(shape.as.Box.width == 3 && area[0] == 6 && area[1] == 0);
    shape.tag = 3;
    FAILS(flip(&shape, &shape), TAG, "shape has the tag 3");

    kinds_Token tokens[3], *back;
    tokens[0].tag = KINDS_TOKEN_WORD;
    tokens[0].as.Word._0.data = "if";
    tokens[0].as.Word._0.len = 2;
    tokens[1].tag = KINDS_TOKEN_SIGN;
    tokens[1].as.Sign._0 = KINDS_OP_ADD;
    tokens[2].tag = KINDS_TOKEN_END;
    OK(echo_tokens(tokens, 3, &back, &count));
    CHECK(!strcmp(back[0].as.Word._0.data, "if") && back[1].as.Sign._0 == 1 && back[2].tag == KINDS_TOKEN_END);
    kinds_free(back);
    tokens[1].as.Sign._0 = 7;
    FAILS(echo_tokens(tokens, 3, &back, &count), TAG, "tokens[1].Sign.0 has the tag 7");
    tokens[1].tag = 4;
    FAILS(echo_tokens(tokens, 3, &back, &count), TAG, "tokens[1] has the tag 4");

    kinds_Tree *tree, *mirrored;
    OK(chain(2, &tree));
    OK(mirror(tree, &mirrored));
    CHECK(mirrored->as.Node.left->as.Node.value == 1 && mirrored->as.Node.right->tag == KINDS_TREE_LEAF);
    kinds_free(mirrored);
    tree->as.Node.left = NULL;
    FAILS(mirror(tree, &mirrored), POINTER, "tree.Node.left is null");
    kinds_free(tree);
}

/* Deeper than any recursion could go on a thread's stack. */
static void deep_tree(uint32_t depth) {
    kinds_Tree *tree, *echoed;
    OK(chain(depth, &tree));
    OK(echo_tree(tree, &echoed));
    kinds_free(tree);
    kinds_Tree *node = echoed;
    for (; node->tag == KINDS_TREE_NODE; node = (kinds_Tree *)node->as.Node.right) CHECK(node->as.Node.value == depth--);
    CHECK(depth == 0);
    node->tag = 2;
    FAILS(echo_tree(echoed, &tree), TAG, ".right...Node.right");
    kinds_free(echoed);
}

static void errors(void) {
    char *text;
    size_t length;
    CHECK(fail(2, &text, &length) == KINDS_BAD_AMOUNT);
    CHECK(!strcmp(kinds_last_error(), "bad_amount(line=7, text=\"12,3x\")"));
    const kinds_bad_amount *amount = (const kinds_bad_amount *)kinds_last_error_parts();
    CHECK(amount->line == 7 && IS_TEXT(amount->text.data, amount->text.len, "12,3x"));
    CHECK(fail(3, &text, &length) == KINDS_TOO_LARGE);
    CHECK(((const kinds_too_large *)kinds_last_error_parts())->_0.limbs[1] == UINT64_C(1) << 36);
    CHECK(fail(4, &text, &length) == KINDS_BAD_POINTS);
    CHECK(((const kinds_bad_points *)kinds_last_error_parts())->points.data[1].y == 4);
    CHECK(fail(5, &text, &length) == KINDS_OVERFLOW_ERROR && !strcmp(kinds_last_error(), "overflow_error"));
}

static uint64_t count_of(const kinds_Tally *tally, const char *word) {
    uint64_t *limbs;
    size_t length;
    bool negative;
    if (kinds_Tally_count(tally, word, strlen(word), &limbs, &length, &negative) == KINDS_MISSING_KEY) return 0;
    uint64_t count = limbs[0];
    kinds_free(limbs);
    return count;
}

static void tallies(void) {
    kinds_Tally *tally, *copy;
    char word[] = "one", *text;
    size_t length;
    uint8_t most;
    OK(kinds_Tally_new(&tally));
    OK(kinds_Tally_add(tally, word, 3, 100));
    memcpy(word, "two", 3);
    OK(kinds_Tally_copy(tally, &copy));
    OK(kinds_Tally_add(tally, word, 3, 1));
    OK(kinds_Tally_absorb(tally, copy));
    CHECK(count_of(tally, "one") == 200 && count_of(tally, "two") == 1 && count_of(copy, "two") == 0);
    const kinds_Tally *readers[] = {copy, tally, copy};
    OK(largest((kinds_Tally *const *)readers, 3, &most));
    CHECK(most == 201);

    FAILS(kinds_Tally_absorb(tally, tally), POINTER, "Tally.absorb: invalid argument: other overlaps");
    FAILS(kinds_Tally_add(tally, "\xFF", 1, 1), UTF8, "word is not UTF-8");
    FAILS(kinds_Tally_word(tally, 2, &text, &length), TRAP, "index out of bounds");
    FAILS(kinds_Tally_add(tally, TEXT("three"), 55), TRAP, "overflow");
    FAILS(kinds_Tally_word(tally, 0, &text, &length), POISONED, "self is poisoned");
    FAILS(largest((kinds_Tally *const *)readers, 3, &most), POISONED, "tallies[1] is poisoned");
    kinds_free(tally);
    FAILS(kinds_Tally_word(tally, 0, &text, &length), FREED, "Tally.word: invalid argument: self is freed");
    FAILS(kinds_Tally_word(NULL, 0, &text, &length), FREED, "self is null");
    kinds_free(tally);
    OK(kinds_Tally_word(copy, 0, &text, &length));
    CHECK(IS_TEXT(text, length, "one"));
    kinds_free(text);

    // The new value takes the freed one's slot.
    kinds_Tuple2_Tally_u64 made;
    CHECK(tally_of(TEXT(""), &made) == KINDS_EMPTY);
    OK(tally_of(TEXT("a b a"), &made));
    CHECK(made._1 == 2 && count_of(made._0, "a") == 2);
    FAILS(kinds_Tally_word(tally, 0, &text, &length), FREED, "self is freed");
    uint64_t left;
    FAILS(kinds_Reader_left((const kinds_Reader *)copy, &left), FREED, "self is a handle of another type");
    kinds_free(made._0);
    kinds_free(copy);
}

static void readers(void) {
    uint8_t *bytes = (uint8_t *)memcpy(malloc(5), "abcde", 5), byte;
    kinds_Reader *reader, **pieces;
    size_t count;
    OK(kinds_Reader_over(bytes, 5, &reader));
    free(memset(bytes, 0, 5));
    OK(kinds_Reader_byte(reader, &byte));
    CHECK(byte == 'a');
    FAILS(kinds_Reader_skip(reader, 5), CONDITION, "count <= self.left()");
    OK(kinds_Reader_pieces(reader, 3, &pieces, &count));
    OK(kinds_Reader_skip(reader, 4));
    CHECK(kinds_Reader_byte(reader, &byte) == KINDS_END_OF_INPUT && count == 2);
    kinds_free(reader);
    kinds_free(pieces[0]);
    OK(kinds_Reader_rest(pieces[1], &bytes, &count));
    CHECK(count == 1 && bytes[0] == 'e');
    kinds_free(bytes);
    kinds_free(pieces[1]);
    kinds_free(pieces);
}

static void counters_and_money(void) {
    kinds_Counter *a, *b;
    uint8_t count;
    OK(kinds_Counter_new(&a));
    OK(kinds_Counter_new(&b));
    OK(kinds_Counter_next(a, &count));
    OK(trade(a, b));
    FAILS(trade(a, a), POINTER, "b overlaps");
    OK(kinds_Counter_free(b, &count));
    CHECK(count == 254);
    kinds_free(a);
    kinds_free(b);

    const uint64_t many[] = {0, 1};
    kinds_Decimal *large, *sum;
    char *text;
    size_t length;
    OK(cents(many, 2, false, &large));
    OK(add_money(large, large, &sum));
    kinds_free(large);
    OK(money_text(sum, &text, &length));
    CHECK(IS_TEXT(text, length, "368934881474191032.32"));
    kinds_free(text);
    kinds_free(sum);
}

static void round_of_calls(void) {
    numbers();
    texts();
    lists();
    records();
    enums();
    errors();
    tallies();
    readers();
    counters_and_money();
}

int main(int count, char **arguments) {
    int rounds = count > 1 ? atoi(arguments[1]) : 0;
    constants();
    round_of_calls();
    deep_tree(rounds ? 300000 : 1000);

    // The allocator keeps a few freed blocks of each size, which count as used.
    size_t before = mallinfo2().uordblks;
    for (int i = 0; i < rounds; i++) round_of_calls();
    CHECK(mallinfo2().uordblks < before + 30000);

    kinds_Counter *counter;
    uint8_t number;
    OK(kinds_Counter_new(&counter));
    for (int i = 0; i < 255; i++) OK(kinds_Counter_next(counter, &number));
    FAILS(kinds_Counter_next(counter, &number), TRAP, "overflow");
    FAILS(kinds_Counter_next(counter, &number), POISONED, "self");
    kinds_free(counter);
    puts("done");
    return 0;
}
