import numpy as np
import stiefel


class Mine(stiefel.Chart):
    def retract(self, xi):
        u, eye = self.anchor, np.eye(len(xi))
        half = xi - u @ (u.T @ xi) / 2
        w = half @ u.T - u @ half.T
        return np.linalg.solve(eye - w / 2, u + w @ u / 2)

    def inverse(self, v):
        u = self.anchor
        f = np.linalg.inv(np.eye(v.shape[1]) + u.T @ v)
        return 2 * (u @ f.T + v @ f - u)
