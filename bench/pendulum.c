// The model `pendulum` of nonlinear-problems.ts for Ipopt, with derivatives by hand: pendulum STEPS
#include <coin/IpStdCInterface.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

static const double DURATION = 6, GRAVITY = 9.81, FRICTION = 0.1, TORQUE = 4, UNBOUNDED = 1e20;
static int steps, iterations;
static double h;

// Each step has an angle, a speed and a torque, and two equations.
static Bool objective(Index n, Number* x, Bool isNew, Number* value, UserDataPtr data) {
  *value = 0;
  for (int i = 2; i < n; i += 3) *value += h * x[i] * x[i];
  return TRUE;
}

static Bool gradient(Index n, Number* x, Bool isNew, Number* slopes, UserDataPtr data) {
  for (int i = 0; i < n; i++) slopes[i] = i % 3 == 2 ? 2 * h * x[i] : 0;
  return TRUE;
}

static Bool constraints(Index n, Number* x, Bool isNew, Index m, Number* values, UserDataPtr data) {
  for (int k = 0; k < steps; k++, x += 3) {
    values[2 * k] = x[3] - x[0] - h * x[1];
    values[2 * k + 1] = x[4] - x[1] - h * (x[2] - GRAVITY * sin(x[0]) - FRICTION * x[1]);
  }
  return TRUE;
}

static Bool jacobian(Index n, Number* x, Bool isNew, Index m, Index count, Index* rows, Index* columns,
                     Number* values, UserDataPtr data) {
  static const int ROW[] = {0, 0, 0, 1, 1, 1, 1}, COLUMN[] = {0, 1, 3, 0, 1, 2, 4};
  const double constants[] = {-1, -h, 1, 0, h * FRICTION - 1, -h, 1};
  for (int e = 0; e < count; e++) {
    int k = e / 7, place = e % 7;
    if (values) values[e] = place == 3 ? h * GRAVITY * cos(x[3 * k]) : constants[place];
    else rows[e] = 2 * k + ROW[place], columns[e] = 3 * k + COLUMN[place];
  }
  return TRUE;
}

static Bool hessian(Index n, Number* x, Bool isNew, Number weight, Index m, Number* multipliers,
                    Bool areNew, Index count, Index* rows, Index* columns, Number* values,
                    UserDataPtr data) {
  for (int e = 0; e < count; e++) {
    int i = 3 * (e / 2) + 2 * (e % 2);
    if (values) values[e] = e % 2 ? 2 * h * weight : -h * GRAVITY * sin(x[i]) * multipliers[e + 1];
    else rows[e] = columns[e] = i;
  }
  return TRUE;
}

static Bool noteIteration(Index mode, Index iteration, Number value, Number primal, Number dual,
                          Number barrier, Number step, Number inertia, Number dualLength,
                          Number primalLength, Index trials, UserDataPtr data) {
  iterations = iteration;
  return TRUE;
}

int main(int count, char** words) {
  steps = atoi(words[1]);
  h = DURATION / steps;
  int n = 3 * steps + 2;
  double *x = calloc(n, sizeof *x), *zeros = calloc(n, sizeof *x), value;
  double *lower = calloc(n, sizeof *x), *upper = calloc(n, sizeof *x);
  for (int i = 2; i < n - 2; i++) lower[i] = -(upper[i] = i % 3 == 2 ? TORQUE : UNBOUNDED);
  lower[n - 2] = upper[n - 2] = M_PI;
  IpoptProblem problem = CreateIpoptProblem(n, lower, upper, 2 * steps, zeros, zeros, 7 * steps, 2 * steps, 0,
                                            objective, constraints, gradient, jacobian, hessian);
  AddIpoptIntOption(problem, "print_level", 0);
  AddIpoptStrOption(problem, "sb", "yes");
  SetIntermediateCallback(problem, noteIteration);
  int status = IpoptSolve(problem, x, NULL, &value, NULL, NULL, NULL, NULL);
  printf("%s %d %.9g\n", status == Solve_Succeeded ? "optimal" : "failed", iterations, value);
}
