// The state updates of the default network and nothing else: no noise, input, threshold, synapse
// or record. Compile with -DAFFERENTS=, -DUNITS=, -DPOOLS= and -DSTEPS=; it prints its seconds.
#include <stdio.h>
#include <time.h>

float wait[AFFERENTS], rate[AFFERENTS];
float v[UNITS], dend[2][UNITS], exc[2][UNITS], inh[2][UNITS], drive[UNITS], cap[UNITS], gain[UNITS];
float pv[POOLS], pexc[POOLS], pinh[POOLS], pdrive[POOLS], pgain[POOLS];

// In ms, mV, nS and pF.
static const float dt = 0.25f, rest = -70, leak = 10, couple = 4, dend_leak = 16, dend_cap = 160;

__attribute__((noinline)) void step(void) {
    for (int i = 0; i < AFFERENTS; i++) wait[i] -= dt * rate[i];
    for (int i = 0; i < UNITS; i++) {
        const float soma = v[i];
        float current = leak * (rest - soma) + drive[i];
        for (int k = 0; k < 2; k++) {
            const float d = dend[k][i], shunt = dend_leak + inh[k][i];
            current += couple * (d - soma);
            dend[k][i] += dt * (shunt * (rest - d) - exc[k][i] * d + couple * (soma - d)) /
                          (dend_cap + dt / 2 * (shunt + exc[k][i] + couple));
            exc[k][i] *= 1 - dt / 3;
            inh[k][i] *= 1 - dt / 5;
        }
        v[i] += dt * gain[i] * current / (cap[i] + dt / 2 * gain[i] * (leak + 2 * couple));
    }
    for (int i = 0; i < POOLS; i++) {
        const float e = pgain[i] * pexc[i], shunt = leak + pinh[i];
        pv[i] += dt * (shunt * (rest - pv[i]) - e * pv[i] + pdrive[i]) / (100 + dt / 2 * (shunt + e));
        pexc[i] *= 1 - dt / 3;
        pinh[i] *= 1 - dt / 19.2f;
    }
}

int main(void) {
    for (int i = 0; i < UNITS; i++) cap[i] = 150, gain[i] = 1, drive[i] = 233;
    for (int i = 0; i < POOLS; i++) pgain[i] = 1, pdrive[i] = 149;
    const clock_t start = clock();
    for (long k = 0; k < STEPS; k++) step();
    printf("%f %f\n", (double)(clock() - start) / CLOCKS_PER_SEC, v[0] + pv[0] + wait[0]);
}
