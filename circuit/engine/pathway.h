// Stands in for Brian2's spike queue. A projection here has one delay, and its synapses are sorted
// by source, so a spike in transit is one range of synapses and not a copy of all their indices.
#pragma once
#include <cstdint>
#include <utility>
#include <vector>

#include "brianlib/spikequeue.h"

class SynapticPathway {
    typedef std::vector<std::pair<int32_t, int32_t>> Ranges;
    std::vector<int32_t> first;  // Of each source's synapses, and then their number.
    std::vector<Ranges> ring;
    size_t now = 0;

public:
    std::vector<int>& sources;

    SynapticPathway(std::vector<int>& sources, int, int) : sources(sources) {}

    void prepare(int cells, int, const float* delay, int, const int* source, int count, double dt) {
        first.assign(cells + 1, 0);
        for (int k = 0; k < count; k++) first[source[k] + 1]++;
        for (int k = 0; k < cells; k++) first[k + 1] += first[k];
        ring.resize(size_t(delay[0] / dt + 0.5) + 1);
    }

    inline void advance() {
        ring[now].clear();
        if (++now == ring.size()) now = 0;
    }

    inline void push(const int* spikes, int count) {
        Ranges& later = ring[(now ? now : ring.size()) - 1];
        for (int k = 0; k < count; k++) later.emplace_back(first[spikes[k]], first[spikes[k] + 1]);
    }

    inline const Ranges& due() const { return ring[now]; }
};
