// Records a population's spikes by cell, as whole steps, which saves sorting them afterwards.
#include <cstdio>
#include <cstdlib>
#include <string>
#include <vector>

template <int CELLS>
class Trains {
    std::vector<int32_t> steps[CELLS];

public:
    inline void record(const int32_t* spikes, int32_t step) {
        if (step < 0) return;  // The lead-in.
        for (int k = 0, count = spikes[CELLS]; k < count; k++) steps[spikes[k]].push_back(step);
    }

    // Each cell's number of spikes, and then each one's steps. The reader checks the length.
    void write(const std::string& path) const {
        if (std::FILE* file = std::fopen(path.c_str(), "wb")) {
            std::setvbuf(file, nullptr, _IOFBF, 1 << 16);
            for (const auto& own : steps) {
                const int32_t count = own.size();
                std::fwrite(&count, 4, 1, file);
            }
            for (const auto& own : steps) std::fwrite(own.data(), 4, own.size(), file);
            std::fclose(file);
        }
    }
};
