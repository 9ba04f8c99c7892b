/* examples/ecdsa on libsecp256k1. */
#include <secp256k1.h>

#include "line.h"

static bool verify(const Field fields[FIELDS]) {
    const secp256k1_context *context = secp256k1_context_static;
    unsigned char digest[32], point[65] = {SECP256K1_TAG_PUBKEY_UNCOMPRESSED}, scalars[64];
    Field leading = {fields[DIGEST].bytes, fields[DIGEST].length < 32 ? fields[DIGEST].length : 32};
    secp256k1_pubkey key;
    secp256k1_ecdsa_signature signature;
    if (!pad(digest, 32, leading) || !pad(point + 1, 32, fields[X]) || !pad(point + 33, 32, fields[Y]) ||
        !pad(scalars, 32, fields[R]) || !pad(scalars + 32, 32, fields[S]) ||
        !secp256k1_ec_pubkey_parse(context, &key, point, sizeof point) ||
        !secp256k1_ecdsa_signature_parse_compact(context, &signature, scalars)) {
        return false;
    }
    /* The library refuses a high s, which ECDSA allows. */
    secp256k1_ecdsa_signature_normalize(context, &signature, &signature);
    return secp256k1_ecdsa_verify(context, &signature, digest, &key);
}

int main(void) { return verify_lines(verify); }
