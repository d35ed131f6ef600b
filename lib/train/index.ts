export { type AnnotatedImage, type EvaluateOptions, type Evaluation, evaluate } from './evaluate';
export { type ClassWeight, type FitOptions, type Labels, LinearSVC, type LinearSVCOptions } from './linear-svc';
export type { Matrix, MatrixLike } from './matrix';
export type { OperatingPoint, TrueBox } from './metrics';
export type { FitProgress } from './solve';
export { StandardScaler, type StandardScalerOptions } from './standard-scaler';
