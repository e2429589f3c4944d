// A SoapySDR module for the tests: a timed radio that hears its own burst directly, and again from one point.
#include <SoapySDR/Device.hpp>
#include <SoapySDR/Registry.hpp>

#include <algorithm>
#include <cmath>
#include <complex>
#include <vector>

namespace {

using Sample = std::complex<float>;

constexpr long LATENCY_SAMPLES = 3;
constexpr long ECHO_SAMPLES = 400;
constexpr size_t MTU = 1000;

class EchoRadio : public SoapySDR::Device {
public:
    std::string getDriverKey() const override { return "echo"; }
    std::string getHardwareKey() const override { return "test"; }
    size_t getNumChannels(int) const override { return 1; }
    bool getFullDuplex(int, size_t) const override { return true; }
    bool hasHardwareTime(const std::string &) const override { return true; }
    long long getHardwareTime(const std::string &) const override { return nowNs; }

    void setSampleRate(int, size_t, double value) override { rate = value; }
    double getSampleRate(int, size_t) const override { return rate; }
    SoapySDR::Range getGainRange(int, size_t) const override { return {-5, 30}; }
    void setGain(int direction, size_t, double value) override { gains[direction] = value; }
    double getGain(int direction, size_t) const override { return gains[direction]; }
    double getFrequency(int, size_t) const override { return centre; }
    void setFrequency(int, size_t, double value, const SoapySDR::Kwargs &) override {
        centre = value;
        phase += 2.399;  // A retune never leaves the same phase.
    }

    SoapySDR::Stream *setupStream(int direction, const std::string &, const std::vector<size_t> &,
                                  const SoapySDR::Kwargs &) override {
        return reinterpret_cast<SoapySDR::Stream *>(&gains[direction]);
    }
    size_t getStreamMTU(SoapySDR::Stream *) const override { return MTU; }

    int writeStream(SoapySDR::Stream *, const void *const *buffers, size_t count, int &flags, long long timeNs,
                    long) override {
        if (flags & SOAPY_SDR_HAS_TIME) {
            burst.clear();
            sentNs = timeNs;
        }
        count = std::min(count, MTU - 37);
        const auto *samples = static_cast<const Sample *>(buffers[0]);
        burst.insert(burst.end(), samples, samples + count);
        return count;
    }

    int activateStream(SoapySDR::Stream *, int, long long timeNs, size_t count) override {
        if (count == 0) return 0;
        record.assign(count, {});
        taken = 0;
        startNs = timeNs;
        nowNs = timeNs + std::llround(1e9 * count / rate);
        const long first = std::lround((sentNs - timeNs) * 1e-9 * rate) + LATENCY_SAMPLES;
        const double turns = std::fmod(centre * ECHO_SAMPLES / rate, 1);
        add(first, std::polar(0.4, phase));
        add(first + ECHO_SAMPLES, std::polar(0.1, phase - 2 * M_PI * turns));
        return 0;
    }

    int readStream(SoapySDR::Stream *, void *const *buffers, size_t count, int &flags, long long &timeNs,
                   long) override {
        count = std::min({count, MTU - 11, record.size() - taken});
        if (count == 0) return SOAPY_SDR_TIMEOUT;
        std::copy_n(record.begin() + taken, count, static_cast<Sample *>(buffers[0]));
        flags = SOAPY_SDR_HAS_TIME;
        timeNs = startNs + std::llround(1e9 * taken / rate);
        taken += count;
        return count;
    }

private:
    void add(long first, std::complex<double> gain) {
        for (size_t index = 0; index < burst.size() && first + index < record.size(); ++index)
            record[first + index] += burst[index] * Sample(gain);
    }

    double rate = 1e6, centre = 1e9, phase = 0, gains[2] = {30, 30};
    long long nowNs = 0, sentNs = 0, startNs = 0;
    size_t taken = 0;
    std::vector<Sample> burst, record;
};

SoapySDR::Registry registration(
    "echo", [](const SoapySDR::Kwargs &) { return SoapySDR::KwargsList{{{"driver", "echo"}}}; },
    [](const SoapySDR::Kwargs &) -> SoapySDR::Device * { return new EchoRadio; }, SOAPY_SDR_ABI_VERSION);

}  // namespace
