import numpy as np
import onnxruntime
import pytest
import tensorflow as tf

from keras_str.export.onnx.writing import _converted


@pytest.mark.parametrize("kind", ["int32", "float32"])
def test_a_negative_quotient_is_rounded_down_also_in_a_loop(kind):
    @tf.function(input_signature=[tf.TensorSpec((None,), kind, "x")], autograph=False)
    def divided(x):
        def body(step, *_):
            return step + 1, x // 32, -x % 32

        _, quotient, rest = tf.while_loop(lambda step, *_: step < tf.size(x), body, (0, x, x))
        return {"quotient": quotient, "rest": rest}

    x = np.arange(-40, 40).astype(kind)
    session = onnxruntime.InferenceSession(_converted(divided).SerializeToString())
    quotient, rest = session.run(["quotient", "rest"], {"x": x})
    assert quotient.tolist() == (x // 32).tolist() and rest.tolist() == (-x % 32).tolist()
