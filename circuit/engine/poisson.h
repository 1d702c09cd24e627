// Fires a population of Poisson cells without visiting the silent ones. Together they are one
// Poisson process, and each of its spikes goes to a cell with a chance in proportion to its rate.
// The rates are read from a file, a row of one for each channel at every tick.
#include <cstdio>
#include <cstdlib>
#include <string>
#include <vector>

template <int CELLS, int CHANNELS>
class PoissonCells {
    static constexpr int power_of_two(int n) { return n > 1 ? 2 * power_of_two((n + 1) / 2) : 1; }
    static constexpr int ROOM = power_of_two(CHANNELS), BATCH = 8;
    static constexpr int GROUP = ROOM > 32 ? ROOM / 32 : 1;
    std::FILE* rates;
    int32_t first[CHANNELS + 1] = {}, members[CELLS], owed[CELLS] = {}, firing = 0;
    double before[ROOM], total = 0, wait;  // Expected spikes in a step: of lower channels; of all.
    int32_t chosen[BATCH], unused = 0;

    typedef double Places __attribute__((vector_size(8 * BATCH)));
    typedef int64_t Counts __attribute__((vector_size(8 * BATCH)));

    // Finds several spikes' channels side by side: the group by counting, and the rest by halving.
    inline void choose(brian::RandomGenerator& random) {
        double place[BATCH];
        int64_t k[BATCH];
        for (double& own : place) own = random.rand() * total;
        Places places;
        Counts counts = {};
        __builtin_memcpy(&places, place, sizeof place);
        for (int group = GROUP; group < CHANNELS; group += GROUP) counts -= places >= before[group];
        for (int n = 0; n < BATCH; n++) k[n] = GROUP * counts[n];
        for (int half = GROUP / 2; half; half /= 2)
            for (int n = 0; n < BATCH; n++) k[n] += half & -(before[k[n] + half] <= place[n]);
        for (int n = 0; n < BATCH; n++) {
            const int32_t begin = first[k[n]], size = first[k[n] + 1] - begin;
            chosen[n] = members[begin + int(random.rand() * size)];
        }
        unused = BATCH;
    }

public:
    void prepare(const int32_t* channel, const std::string& path) {
        rates = std::fopen(path.c_str(), "rb");
        for (int cell = 0; cell < CELLS; cell++) first[channel[cell] + 1]++;
        for (int k = 0; k < CHANNELS; k++) first[k + 1] += first[k];
        std::vector<int32_t> next(first, first + CHANNELS);
        for (int cell = 0; cell < CELLS; cell++) members[next[channel[cell]]++] = cell;
        for (double& sum : before) sum = 1e300;
        wait = brian::_random_generators[0].exponential();
    }

    inline void tick(double dt) {
        static float rate[CHANNELS];
        if (!rates || !std::fread(rate, sizeof rate, 1, rates)) {
            std::puts("Error reading the rates of the Poisson cells.");
            std::exit(1);
        }
        double sum = 0;
        for (int k = 0; k < CHANNELS; k++) {
            before[k] = sum;
            sum += rate[k] * dt * (first[k + 1] - first[k]);
        }
        total = sum;
        unused = 0;
    }

    // A cell fires at most once in a step. It owes any further spike to the next.
    inline void fire(int32_t* __restrict spikes) {
        auto& random = brian::_random_generators[0];
        int count = 0;
        for (int k = 0; k < firing; k++) {
            spikes[count] = spikes[k];
            count += --owed[spikes[count]] > 0;
        }
        double left = wait - total;
        for (; left < 0; left += random.exponential()) {
            if (!unused) choose(random);
            const int32_t cell = chosen[--unused];
            spikes[count] = cell;
            count += !owed[cell]++;
        }
        wait = left;
        spikes[CELLS] = firing = count;
    }
};
