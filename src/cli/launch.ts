#!/usr/bin/env node
// Runs the bundle of main.ts, which is CommonJS: importing Node's own modules would load their lazy parts too.
import { createRequire } from 'node:module';

createRequire(import.meta.url)('./command.cjs');
