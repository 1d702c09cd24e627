// Stands in for Brian2's generator, whose Mersenne twister and Box-Muller transform took a
// quarter of a simulation. Uniform: xoshiro256++ (Blackman & Vigna 2021). Normal: the ziggurat
// (Marsaglia & Tsang 2000), with the layer and the value drawn from separate bits.
class RandomGenerator {
    uint64_t state[4];
    double edge[257], height[257];

    static uint64_t rotated(uint64_t x, int by) { return (x << by) | (x >> (64 - by)); }

    inline uint64_t bits() {
        const uint64_t result = rotated(state[0] + state[3], 23) + state[0], low = state[1] << 17;
        state[2] ^= state[0];
        state[3] ^= state[1];
        state[1] ^= state[2];
        state[0] ^= state[3];
        state[2] ^= low;
        state[3] = rotated(state[3], 45);
        return result;
    }

    // For the one draw in a hundred that is not plainly under the curve.
    __attribute__((noinline)) double ragged(int layer, double x) {
        if (layer > 0) {
            const double y = height[layer] + rand() * (height[layer + 1] - height[layer]);
            return y < std::exp(-x * x / 2) ? x : randn();
        }
        double beyond;
        do beyond = -std::log(1 - rand()) / edge[1];
        while (-2 * std::log(1 - rand()) < beyond * beyond);
        return std::copysign(edge[1] + beyond, x);
    }

public:
    std::mt19937_64 gen;  // Only spreads the seed. Brian2 2.10 refers to it by this name.

    RandomGenerator() {
        const double tail = 3.6541528853610088, area = 0.00492867323399;
        edge[0] = area / std::exp(-tail * tail / 2);
        edge[1] = tail;
        for (int k = 2; k < 256; k++) {
            const double below = edge[k - 1];
            edge[k] = std::sqrt(-2 * std::log(area / below + std::exp(-below * below / 2)));
        }
        edge[256] = 0;
        for (int k = 0; k <= 256; k++) height[k] = std::exp(-edge[k] * edge[k] / 2);
        seed();
    }

    void seed(unsigned long value = 0) {
        gen.seed(value);
        for (uint64_t& word : state) word = gen();
    }

    inline double rand() { return int64_t(bits() >> 11) * 0x1p-53; }

    inline double randn() {
        const uint64_t drawn = bits();
        const int layer = drawn & 255;
        const double x = (int64_t(drawn) >> 11) * 0x1p-52 * edge[layer];
        return std::fabs(x) < edge[layer + 1] ? x : ragged(layer, x);
    }
};
