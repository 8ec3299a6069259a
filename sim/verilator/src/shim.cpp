// The C interface that library.rs loads. The build defines PORTS from the model's header.

#include <memory>
#include <vector>

#if defined(FST)
#include "verilated_fst_c.h"
using Trace = VerilatedFstC;
#define TRACED
#elif defined(VCD)
#include "verilated_vcd_c.h"
using Trace = VerilatedVcdC;
#define TRACED
#endif

#ifdef _WIN32
#define EXPORT extern "C" __declspec(dllexport)
#else
#define EXPORT extern "C" __attribute__((visibility("default")))
#endif

struct Port {
    const char* name;
    void* value;
    uint32_t width;
    bool input;
};

struct Context : VerilatedContext {
    // Left alone, a context starts an idle thread for every core.
    Context() { threads(1); }
};

struct Instance {
    Context context;
    Vdesign top{&context};
    std::vector<Port> ports{PORTS};
#ifdef TRACED
    Trace trace;
    uint64_t trace_from, trace_until;
#endif

    void eval(uint64_t picoseconds) {
        top.eval();
#ifdef TRACED
        if (trace_from <= context.time() && context.time() < trace_until) trace.dump(context.time());
        context.timeInc(picoseconds);
#endif
    }
};

EXPORT Instance* ferrotone_open(const char* trace_file, const char* scope, uint64_t from, uint64_t until) {
    Instance* instance = new Instance;
#ifdef TRACED
    instance->context.traceEverOn(true);
    instance->trace_from = from;
    instance->trace_until = until;
    if (*scope) instance->trace.dumpvars(99, scope);
    instance->top.trace(&instance->trace, 99);
    instance->trace.open(trace_file);
#endif
    return instance;
}

EXPORT const Port* ferrotone_port(Instance* instance, size_t index) {
    return index < instance->ports.size() ? &instance->ports[index] : nullptr;
}

EXPORT void ferrotone_eval(Instance* instance) { instance->eval(1); }

EXPORT void ferrotone_run(Instance* instance, uint8_t* clock, uint64_t cycles, uint64_t period) {
    while (cycles--) {
        *clock = 0;
        instance->eval(period / 2);
        *clock = 1;
        instance->eval(period - period / 2);
    }
}

EXPORT void ferrotone_close(Instance* instance, const char* coverage_file) {
    Verilated::threadContextp(&instance->context);
    instance->top.final();
#ifdef TRACED
    instance->trace.close();
#endif
#ifdef COVERAGE
    instance->context.coveragep()->write(coverage_file);
#endif
    delete instance;
}
