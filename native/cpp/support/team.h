// The threads that help a kernel. The parts of a job are claimed, and not dealt: each helper goes for its own
// first, and whoever is free takes those that are left. So the caller never waits for a helper that is asleep
// or has no core, as it would at a barrier.
#pragma once

namespace resolvent {

// Calls run(body, part) for each part in [0, parts). The parts may run side by side or one after another, so
// one may wait only for work that another has begun. The first exception reaches the caller. Each thread that
// calls this has a team of its own, and a job inside a job runs on one thread.
void runOnTeam(int parts, void (*run)(const void* body, int part), const void* body);

// The threads that the calling thread's last job was offered to. A busy machine lowers it.
int threadsAtWork();

}  // namespace resolvent
