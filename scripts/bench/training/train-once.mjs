// Trains with the options in its argument, so that the process's peak memory is the training's alone.
import { trainDetector } from 'simdhog/train';

const { report } = await trainDetector(JSON.parse(process.argv[2]));
console.log(JSON.stringify({ report, elapsed: performance.now(), peakBytes: process.resourceUsage().maxRSS * 1024 }));
