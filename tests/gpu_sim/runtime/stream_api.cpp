// The runtime's entry points for streams and events.
#include <map>

#include "runtime/runtime.hpp"

using namespace gpu_sim;

namespace {

struct Event {
  int device = 0;
  bool timed = false;
  Marker recorded;
};

struct Events {
  std::map<cudaEvent_t, Event> live;
  u64 created = 0;
};

Events& events() {
  static auto* const all = new Events;
  return *all;
}

Event& event_for(cudaEvent_t handle) {
  const auto found = events().live.find(handle);
  require(found != events().live.end(), cudaErrorInvalidResourceHandle);
  return found->second;
}

/// Pending work is "not ready" once, and done by the next time that anyone asks.
void query(Runtime& runtime, const Marker& marker) {
  const bool reached = marker.reached();
  runtime.wait(marker);
  require(reached, cudaErrorNotReady);
}

}  // namespace

cudaError_t cudaStreamCreateWithFlags(cudaStream_t* stream, unsigned flags) {
  return entry([&](Runtime& runtime) {
    require(flags == cudaStreamDefault || flags == cudaStreamNonBlocking);
    put(stream, std::bit_cast<cudaStream_t>(runtime.create_stream(flags == cudaStreamDefault).handle()));
  });
}

cudaError_t cudaStreamCreate(cudaStream_t* stream) { return cudaStreamCreateWithFlags(stream, cudaStreamDefault); }

cudaError_t cudaStreamDestroy(cudaStream_t stream) {
  return entry([&](Runtime& runtime) {
    require(std::bit_cast<u64>(stream) == runtime.stream(stream).handle(), cudaErrorInvalidResourceHandle);
    runtime.stream(stream).destroyed = true;
  });
}

cudaError_t cudaStreamGetId(cudaStream_t stream, unsigned long long* id) {
  return entry([&](Runtime& runtime) { put(id, runtime.stream(stream).id); });
}

cudaError_t cudaStreamGetDevice(cudaStream_t stream, int* device) {
  return entry([&](Runtime& runtime) { put(device, runtime.stream(stream).device); });
}

cudaError_t cudaStreamGetFlags(cudaStream_t stream, unsigned* flags) {
  return entry([&](Runtime& runtime) {
    put(flags, runtime.stream(stream).blocking ? cudaStreamDefault : cudaStreamNonBlocking);
  });
}

cudaError_t cudaStreamIsCapturing(cudaStream_t stream, cudaStreamCaptureStatus* status) {
  return entry([&](Runtime& runtime) {
    runtime.stream(stream);
    put(status, cudaStreamCaptureStatusNone);
  });
}

cudaError_t cudaStreamSynchronize(cudaStream_t stream) {
  return entry([&](Runtime& runtime) { runtime.wait(runtime.enqueue(runtime.stream(stream), {})); });
}

cudaError_t cudaStreamQuery(cudaStream_t stream) {
  return entry([&](Runtime& runtime) { query(runtime, runtime.stream(stream).end()); });
}

cudaError_t cudaStreamWaitEvent(cudaStream_t stream, cudaEvent_t event, unsigned flags) {
  return entry([&](Runtime& runtime) {
    require(flags == 0);
    runtime.enqueue(runtime.stream(stream), {}, event_for(event).recorded);
  });
}

cudaError_t cudaLaunchHostFunc(cudaStream_t stream, cudaHostFn_t function, void* data) {
  return entry([&](Runtime& runtime) {
    runtime.enqueue(runtime.stream(stream), [&runtime, function, data] {
      if (!runtime.exiting) function(data);
    });
  });
}

cudaError_t cudaEventCreateWithFlags(cudaEvent_t* event, unsigned flags) {
  return entry([&](Runtime&) {
    require((flags & ~(cudaEventBlockingSync | cudaEventDisableTiming)) == 0);
    put(event, std::bit_cast<cudaEvent_t>(++events().created));
    events().live[*event] = {current_device(), (flags & cudaEventDisableTiming) == 0, {}};
  });
}

cudaError_t cudaEventCreate(cudaEvent_t* event) { return cudaEventCreateWithFlags(event, cudaEventDefault); }

cudaError_t cudaEventDestroy(cudaEvent_t event) {
  return entry([&](Runtime&) { require(events().live.erase(event) == 1, cudaErrorInvalidResourceHandle); });
}

cudaError_t cudaEventRecord(cudaEvent_t event, cudaStream_t stream) {
  return entry([&](Runtime& runtime) {
    require(event_for(event).device == runtime.stream(stream).device, cudaErrorInvalidResourceHandle);
    event_for(event).recorded = runtime.enqueue(runtime.stream(stream), {});
  });
}

cudaError_t cudaEventSynchronize(cudaEvent_t event) {
  return entry([&](Runtime& runtime) { runtime.wait(event_for(event).recorded); });
}

cudaError_t cudaEventQuery(cudaEvent_t event) {
  return entry([&](Runtime& runtime) { query(runtime, event_for(event).recorded); });
}

/// No time passes on a simulated device.
cudaError_t cudaEventElapsedTime(float* milliseconds, cudaEvent_t start, cudaEvent_t end) {
  return entry([&](Runtime&) {
    for (const Event* event : {&event_for(start), &event_for(end)}) {
      require(event->timed && event->recorded.stream != nullptr, cudaErrorInvalidResourceHandle);
      require(event->recorded.reached(), cudaErrorNotReady);
    }
    put(milliseconds, 0);
  });
}
