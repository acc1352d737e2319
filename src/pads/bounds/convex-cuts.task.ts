import { defineTask } from '../../pool/task.ts';
import { convexBound } from './convex.ts';

export default defineTask('convex-cuts', convexBound);
