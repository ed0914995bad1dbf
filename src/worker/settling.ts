/**
 * Node takes a worker off its task platform before V8 has stopped that worker's background compilers, and aborts the
 * process if one of them then asks the platform for it. So they get time to finish. The race is described in
 * https://github.com/nodejs/node/pull/31853 and the failed request in https://github.com/v8/node/pull/208.
 */
export const SETTLING_MILLISECONDS = 150;
