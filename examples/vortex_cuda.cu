// The Taylor-Green vortex on a periodic staggered grid. A time step is one kernel of the
// simulation's own, for advection and viscosity, and one projection. It is captured once as a CUDA
// graph and then replayed. On this grid the vortex's advection is exactly a gradient, which the
// projection must take off, so the decay is known.
#include "check_cuda.cuh"

#include <cmath>
#include <vector>

namespace {

constexpr int n = 64;
constexpr int cells = n * n;
constexpr int steps = 50;
constexpr double h = 2 * M_PI / n;
constexpr double dt = 0.01;
constexpr double viscosity = 0.1;

// Each holds u, on the left faces of the cells, and then v, on their lower faces.
struct Prediction {
    const double *velocity;
    double *predicted;
};

// A component seen along its own axis, so that the same code serves u and v.
struct Component {
    const double *values;
    bool is_turned;

    __device__ int index(int along, int across) const {
        along = (along + n) % n;
        across = (across + n) % n;
        return is_turned ? along * n + across : across * n + along;
    }

    __device__ double operator()(int along, int across) const {
        return values[index(along, across)];
    }
};

__global__ void predict(Prediction step) {
    const int i = static_cast<int>(threadIdx.x);
    const int j = static_cast<int>(blockIdx.x);
    const bool is_v = blockIdx.y == 1;
    const Component u = {step.velocity + (is_v ? cells : 0), is_v};
    const Component v = {step.velocity + (is_v ? 0 : cells), is_v};
    const double ahead = (u(i + 1, j) + u(i, j)) * (u(i + 1, j) + u(i, j));
    const double behind = (u(i - 1, j) + u(i, j)) * (u(i - 1, j) + u(i, j));
    const double above = (u(i, j + 1) + u(i, j)) * (v(i - 1, j + 1) + v(i, j + 1));
    const double below = (u(i, j - 1) + u(i, j)) * (v(i - 1, j) + v(i, j));
    const double advection = (ahead - behind + above - below) / (4 * h);
    const double laplacian =
        (u(i + 1, j) + u(i - 1, j) + u(i, j + 1) + u(i, j - 1) - 4 * u(i, j)) / (h * h);
    step.predicted[(is_v ? cells : 0) + u.index(i, j)] =
        u(i, j) + dt * (viscosity * laplacian - advection);
}

rapel_plan *plan_projection() {
    rapel_problem problem{};
    problem.dims = 2;
    for (int axis = 0; axis < 2; axis++) {
        problem.axis[axis].n = n;
        problem.axis[axis].hi = n * h;
        problem.axis[axis].boundary[0] = problem.axis[axis].boundary[1] = RAPEL_PERIODIC;
    }
    rapel_options options{};
    options.memory = RAPEL_DEVICE;
    rapel_plan *plan = nullptr;
    require(rapel_plan_create(&plan, &problem, &options));
    return plan;
}

rapel_vector_field vector_at(double *components) {
    rapel_vector_field field{};
    field.component[0] = components;
    field.component[1] = components + cells;
    return field;
}

// `arrays` has room for the velocity, its prediction and phi.
cudaGraphExec_t capture_step(rapel_plan *plan, double *arrays, cudaStream_t stream) {
    Prediction prediction = {arrays, arrays + 2 * cells};
    void *arguments[] = {&prediction};
    const rapel_vector_field velocity = vector_at(arrays);
    const rapel_vector_field predicted = vector_at(prediction.predicted);
    rapel_solve_args args{};
    args.stream = stream;

    // Kernels load at their first use, which is best kept out of a capture. The plan's have loaded.
    cudaFuncAttributes attributes{};
    require(cudaFuncGetAttributes(&attributes, reinterpret_cast<const void *>(predict)));

    cudaGraph_t graph = nullptr;
    require(cudaStreamBeginCapture(stream, cudaStreamCaptureModeGlobal));
    require(cudaLaunchKernel(predict, dim3(n, 2), dim3(n), arguments, 0, stream));
    require(rapel_project(plan, &predicted, &velocity, arrays + 4 * cells, &args));
    require(cudaStreamEndCapture(stream, &graph));

    cudaGraphExec_t step = nullptr;
    require(cudaGraphInstantiate(&step, graph, 0));
    require(cudaGraphDestroy(graph));
    return step;
}

double vortex(int face) {
    const int i = face % n;
    const int j = face % cells / n;
    return face < cells ? std::sin(i * h) * std::cos((j + 0.5) * h)
                        : -std::cos((i + 0.5) * h) * std::sin(j * h);
}

} // namespace

int main() {
    if (rapel_device_count() == 0) return skip();
    std::vector<double> host(2 * cells);
    for (int face = 0; face < 2 * cells; face++) host[face] = vortex(face);
    const size_t bytes = host.size() * sizeof(double);
    double *arrays = nullptr;
    cudaStream_t stream = nullptr;
    require(cudaMalloc(&arrays, sizeof(double) * 5 * cells));
    require(cudaStreamCreateWithFlags(&stream, cudaStreamNonBlocking));
    require(cudaMemcpyAsync(arrays, host.data(), bytes, cudaMemcpyHostToDevice, stream));

    rapel_plan *plan = plan_projection();
    cudaGraphExec_t step = capture_step(plan, arrays, stream);
    for (int count = 0; count < steps; count++) require(cudaGraphLaunch(step, stream));
    require(cudaMemcpyAsync(host.data(), arrays, bytes, cudaMemcpyDeviceToHost, stream));
    require(cudaStreamSynchronize(stream));
    require(cudaGraphExecDestroy(step));
    rapel_plan_destroy(plan);
    require(cudaStreamDestroy(stream));
    require(cudaFree(arrays));

    const double eigenvalue = 8 * std::pow(std::sin(h / 2) / h, 2);
    const double decay = std::pow(1 - dt * viscosity * eigenvalue, steps);
    for (int face = 0; face < 2 * cells; face++)
        require(std::fabs(host[face] - decay * vortex(face)) < 1e-13, "the decay is wrong");
    std::printf("After %d steps the vortex has decayed to %.6f, as it should.\n", steps, decay);
}
