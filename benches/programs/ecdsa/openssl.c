/* examples/ecdsa on OpenSSL. Its older interface is the quicker one, as every object can be used again. */
#define OPENSSL_SUPPRESS_DEPRECATED
#include <openssl/ec.h>
#include <openssl/err.h>
#include <openssl/objects.h>

#include "line.h"

static EC_KEY *key;
static BN_CTX *scratch;
static ECDSA_SIG *signature;
static BIGNUM *r, *s;
static size_t size;

static bool verify(const Field fields[FIELDS]) {
    unsigned char point[1 + 2 * 48] = {POINT_CONVERSION_UNCOMPRESSED};
    if (!pad(point + 1, size, fields[X]) || !pad(point + 1 + size, size, fields[Y])) return false;
    BN_bin2bn(fields[R].bytes, fields[R].length, r);
    BN_bin2bn(fields[S].bytes, fields[S].length, s);
    if (EC_KEY_oct2key(key, point, 1 + 2 * size, scratch) == 1 &&
        ECDSA_do_verify(fields[DIGEST].bytes, fields[DIGEST].length, signature, key) == 1) {
        return true;
    }
    ERR_clear_error();
    return false;
}

int main(int argc, char **argv) {
    if (argc != 2) return 2;
    int nist = EC_curve_nist2nid(argv[1]);
    key = EC_KEY_new_by_curve_name(nist != NID_undef ? nist : OBJ_sn2nid(argv[1]));
    if (key == NULL) return 2;
    size = EC_GROUP_get_degree(EC_KEY_get0_group(key)) / 8;
    scratch = BN_CTX_new();
    signature = ECDSA_SIG_new();
    ECDSA_SIG_set0(signature, r = BN_new(), s = BN_new());
    return verify_lines(verify);
}
