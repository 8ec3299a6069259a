/* Plays a C major chord from a waveform in the processor's own RAM. */
#include "ferrotone.h"

#define CORE 0x90000000u
#define WRITE16(name, value) ferrotone_write16(CORE, FERROTONE_##name, value)
#define WRITE32(name, value) ferrotone_write32(CORE, FERROTONE_##name, value)

enum { LENGTH = 256, NOTES = 3, FRAMES_APART = 480, RELEASE_FRAME = 3600 };

/* Samples a frame, in 2^-24. */
#define PITCH(hertz) (uint32_t)((hertz) * LENGTH / FERROTONE_SAMPLE_RATE * (1 << 24))
static const uint32_t pitches[NOTES] = {PITCH(261.63), PITCH(329.63), PITCH(392.0)};

static volatile int16_t waveform[LENGTH];

__asm__(".section .start, \"ax\"; la sp, stack_top; j main; .text");

/* A voice's registers keep their values through a reset, so all that it uses are set. */
static void set_up(unsigned voice) {
    uint32_t first = ((uintptr_t)waveform - FERROTONE_MEMORY_BASE) / 2, last = first + LENGTH - 1;
    WRITE32(VOICE_ADDRESS(voice), first);
    WRITE32(VOICE_FRACTION(voice), 0);
    WRITE32(VOICE_START(voice), first);
    WRITE32(VOICE_END(voice), last);
    WRITE32(VOICE_LOOP_START(voice), first);
    WRITE32(VOICE_LOOP_END(voice), last);
    WRITE32(VOICE_PITCH(voice), pitches[voice]);
    WRITE32(VOICE_LEVEL(voice), 0);
    WRITE16(VOICE_ATTACK(voice), 4000);
    WRITE16(VOICE_DECAY(voice), 1000);
    WRITE16(VOICE_SUSTAIN(voice), 10000);
    WRITE16(VOICE_RELEASE(voice), 10000);
    WRITE16(VOICE_LEFT(voice), 7000 - 2000 * voice);
    WRITE16(VOICE_RIGHT(voice), 3000 + 2000 * voice);
    WRITE32(VOICE_LEFT_NOW(voice), 0);
    WRITE16(VOICE_CONTROL(voice), FERROTONE_VOICE_CONTROL_GATE | FERROTONE_VOICE_CONTROL_LOOP);
}

int main(void) {
    /* Two parabolas, which are nearly a sine. */
    for (int i = 0; i < LENGTH / 2; i++) {
        waveform[i] = 7 * i * (LENGTH / 2 - i);
        waveform[i + LENGTH / 2] = -waveform[i];
    }
    for (unsigned voice = 0; voice < NOTES; voice++) set_up(voice);
    WRITE16(CONTROL_VOICE_LIMIT, NOTES);
    WRITE16(CONTROL_MODE, FERROTONE_CONTROL_MODE_FREE_RUNNING);

    /* These wait in the core's queue, each for its own frame. */
    for (unsigned voice = 0; voice < NOTES; voice++) {
        WRITE16(BUS_STAMP, FRAMES_APART * (voice + 1));
        WRITE16(VOICE_STATUS(voice), FERROTONE_VOICE_STATUS_PLAYING);
    }
    WRITE16(BUS_STAMP, RELEASE_FRAME);
    for (unsigned voice = 0; voice < NOTES; voice++)
        WRITE16(VOICE_CONTROL(voice), FERROTONE_VOICE_CONTROL_LOOP | FERROTONE_VOICE_CONTROL_LOOP_IN_RELEASE);

    /* Meanwhile the processor keeps the RAM as busy as it can. */
    for (volatile unsigned count = 0;; count++) {}
}
