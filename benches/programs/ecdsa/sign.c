/* `sign CURVE COUNT` writes lines for examples/ecdsa, each with a key of its own, and the same in each run. */
#include <openssl/ec.h>
#include <openssl/objects.h>
#include <openssl/sha.h>
#include <stdio.h>
#include <stdlib.h>

static BIGNUM *seeded(int seed, const BIGNUM *order, BN_CTX *scratch) {
    unsigned char hash[SHA512_DIGEST_LENGTH];
    BIGNUM *number = BN_CTX_get(scratch);
    BN_bin2bn(SHA512((unsigned char *)&seed, sizeof seed, hash), sizeof hash, number);
    BN_nnmod(number, number, order, scratch);
    return number;
}

static void print(const BIGNUM *number, int size, char after) {
    unsigned char bytes[48];
    BN_bn2binpad(number, bytes, size);
    for (int at = 0; at < size; at++) printf("%02x", bytes[at]);
    putchar(after);
}

int main(int argc, char **argv) {
    if (argc != 3) return 2;
    int nist = EC_curve_nist2nid(argv[1]);
    EC_GROUP *group = EC_GROUP_new_by_curve_name(nist != NID_undef ? nist : OBJ_sn2nid(argv[1]));
    if (group == NULL) return 2;
    const BIGNUM *order = EC_GROUP_get0_order(group);
    const EC_POINT *generator = EC_GROUP_get0_generator(group);
    BN_CTX *scratch = BN_CTX_new();
    BIGNUM *x = BN_new(), *y = BN_new(), *r = BN_new(), *s = BN_new();
    BIGNUM *secret = BN_dup(seeded(-1, order, scratch)), *nonce = BN_dup(seeded(-2, order, scratch));
    EC_POINT *key = EC_POINT_new(group), *commitment = EC_POINT_new(group);
    EC_POINT_mul(group, key, secret, NULL, NULL, scratch);
    EC_POINT_mul(group, commitment, nonce, NULL, NULL, scratch);
    for (int line = 0; line < atoi(argv[2]); line++) {
        BN_CTX_start(scratch);
        /* To count both up takes an addition each, where fresh ones would take a multiplication. */
        BN_add_word(secret, 1);
        BN_add_word(nonce, 1);
        EC_POINT_add(group, key, key, generator, scratch);
        EC_POINT_add(group, commitment, commitment, generator, scratch);
        EC_POINT_get_affine_coordinates(group, key, x, y, scratch);
        EC_POINT_get_affine_coordinates(group, commitment, r, NULL, scratch);
        BIGNUM *digest = seeded(line, order, scratch), *inverse = BN_CTX_get(scratch);
        BN_nnmod(r, r, order, scratch);
        BN_mod_inverse(inverse, nonce, order, scratch);
        BN_mod_mul(s, r, secret, order, scratch);
        BN_add(s, s, digest);
        BN_mod_mul(s, s, inverse, order, scratch);
        const BIGNUM *fields[] = {digest, x, y, r, s};
        for (int index = 0; index < 5; index++) print(fields[index], BN_num_bytes(order), index < 4 ? ' ' : '\n');
        BN_CTX_end(scratch);
    }
    return 0;
}
