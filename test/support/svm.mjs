/** What LinearSVC minimises, computed plainly. Labels are 0 and 1. */
export function svmObjective({ coef, intercept }, X, y, options) {
  const { C = 1, loss = 'squared_hinge', penalty = 'l2', classWeight = {}, interceptScaling = 1 } = options;
  const factors = [0, 1].map((label) =>
    classWeight === 'balanced' ? y.length / 2 / y.filter((each) => each === label).length : (classWeight[label] ?? 1),
  );
  let total = 0;
  for (const weight of [...coef, intercept / interceptScaling]) {
    total += penalty === 'l2' ? weight ** 2 / 2 : Math.abs(weight);
  }
  for (let row = 0; row < X.rows; row++) {
    let score = intercept;
    for (let col = 0; col < X.cols; col++) score += coef[col] * X.data[row * X.cols + col];
    total += C * factors[y[row]] * Math.max(0, 1 - (2 * y[row] - 1) * score) ** (loss === 'hinge' ? 1 : 2);
  }
  return total;
}
