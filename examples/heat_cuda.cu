// Implicit time steps of the heat equation that never leave the GPU. Each is one kernel of the
// simulation's own and one solve, on the simulation's stream:
//     laplacian(u') - u' / dt = -u / dt.
// The start is one mode of the grid, so the exact decay is known.
#include "check_cuda.cuh"

#include <cmath>
#include <vector>

namespace {

constexpr int n = 128;
constexpr int steps = 20;
constexpr double dt = 1e-3;

struct Scaling {
    double *values;
    double factor;
};

__global__ void scale(Scaling scaling) {
    scaling.values[blockIdx.x * blockDim.x + threadIdx.x] *= scaling.factor;
}

rapel_plan *plan_step() {
    rapel_problem problem{};
    problem.dims = 2;
    problem.lambda = -1 / dt;
    for (int axis = 0; axis < 2; axis++) {
        problem.axis[axis].n = n;
        problem.axis[axis].hi = 1;
    }
    rapel_options options{};
    options.memory = RAPEL_DEVICE;
    rapel_plan *plan = nullptr;
    require(rapel_plan_create(&plan, &problem, &options));
    return plan;
}

double mode(int point) {
    const int row = point / n;
    return std::sin(M_PI * (point % n + 0.5) / n) * std::sin(M_PI * (row + 0.5) / n);
}

} // namespace

int main() {
    if (rapel_device_count() == 0) return skip();
    std::vector<double> host(n * n);
    for (int i = 0; i < n * n; i++) host[i] = mode(i);
    const size_t bytes = host.size() * sizeof(double);
    double *u = nullptr;
    cudaStream_t stream = nullptr;
    require(cudaMalloc(&u, bytes));
    require(cudaStreamCreateWithFlags(&stream, cudaStreamNonBlocking));
    require(cudaMemcpyAsync(u, host.data(), bytes, cudaMemcpyHostToDevice, stream));

    rapel_plan *plan = plan_step();
    rapel_solve_args args{};
    args.stream = stream;
    for (int step = 0; step < steps; step++) {
        Scaling scaling = {u, -1 / dt};
        void *arguments[] = {&scaling};
        require(cudaLaunchKernel(scale, dim3(n), dim3(n), arguments, 0, stream));
        require(rapel_solve(plan, u, u, &args)); // returns at once
    }
    require(cudaMemcpyAsync(host.data(), u, bytes, cudaMemcpyDeviceToHost, stream));
    require(cudaStreamSynchronize(stream));
    rapel_plan_destroy(plan);
    require(cudaStreamDestroy(stream));
    require(cudaFree(u));

    const double eigenvalue = 8 * n * n * std::pow(std::sin(M_PI / (2 * n)), 2);
    const double decay = std::pow(1 + dt * eigenvalue, -steps);
    for (int i = 0; i < n * n; i++)
        require(std::fabs(host[i] - decay * mode(i)) < 1e-13, "the decay is wrong");
    std::printf("After %d steps the mode has decayed to %.6f, as it should.\n", steps, decay);
}
