/* GMP picks its inner loops by the processor's model, and gives a model that is newer than itself
 * loops in plain C. So its `cpuid` goes through this function, which names any processor with the
 * instructions of the newest loops as the newest one that GMP knows of the same maker. */
#ifdef __x86_64__

#include <cpuid.h>
#include <stdbool.h>
#include <string.h>

/* The family and model, as leaf 1 encodes them. */
enum { ZEN_3 = 0x00A00F10, BROADWELL = 0x000306D0 };

static bool has_newest_instructions(void) {
    const unsigned needed = bit_BMI | bit_BMI2 | bit_ADX | bit_AVX2;
    unsigned eax, ebx, ecx, edx;
    return __get_cpuid_count(7, 0, &eax, &ebx, &ecx, &edx) && (ebx & needed) == needed;
}

long ambit_gmp_cpuid(char registers[12], int leaf) {
    unsigned eax, ebx, ecx, edx;
    __cpuid_count((unsigned)leaf, 0, eax, ebx, ecx, edx);
    memcpy(registers, (unsigned[]){ebx, edx, ecx}, 12);
    if (leaf != 1 || !has_newest_instructions()) return eax;
    unsigned maker;
    __get_cpuid_max(0, &maker);
    return maker == signature_AMD_ebx ? ZEN_3 : maker == signature_INTEL_ebx ? BROADWELL : eax;
}

#endif
