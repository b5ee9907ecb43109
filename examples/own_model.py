"""Your own model from the layers: TFRecords, tf.data, stock `fit` on every GPU, and a TFLite file.

python examples/own_model.py FOLDER_WITH_GT_TXT OUT STEPS
"""

import string
import sys
from pathlib import Path

import keras
import tensorflow as tf

from keras_str.layers import AttentionDecoder, ResNetEncoder, TPSRectifier

source, out, steps = Path(sys.argv[1]), Path(sys.argv[2]), int(sys.argv[3])
CHARSET = string.digits + string.ascii_letters + string.punctuation + " "
LENGTH, SIZE = 25, (32, 100)
RECORDS = str(out / "words.tfrecord")

out.mkdir(parents=True, exist_ok=True)
with tf.io.TFRecordWriter(RECORDS) as writer:
    for line in (source / "gt.txt").read_text("utf-8").splitlines():
        name, text = line.split("\t")
        record = tf.train.Example()
        record.features.feature["image"].bytes_list.value.append((source / name).read_bytes())
        record.features.feature["text"].bytes_list.value.append(text.encode())
        writer.write(record.SerializeToString())

# Class 0 pads, and the characters count from 1. Any other character is an error.
classes = keras.layers.StringLookup(vocabulary=list(CHARSET), mask_token="", num_oov_indices=0)


def parse(record: tf.Tensor) -> tuple[tuple[tf.Tensor, tf.Tensor], tf.Tensor]:
    string_feature = tf.io.FixedLenFeature([], tf.string)
    found = tf.io.parse_single_example(record, {"image": string_feature, "text": string_feature})
    image = tf.io.decode_image(found["image"], channels=3, expand_animations=False)
    label = classes(tf.strings.unicode_split(found["text"], "UTF-8"))
    label = tf.ensure_shape(tf.pad(label, [(0, LENGTH - tf.size(label))]), (LENGTH,))
    return (tf.image.resize(image, SIZE, antialias=True), label), label


words = tf.data.TFRecordDataset(RECORDS).map(parse, tf.data.AUTOTUNE)

with tf.distribute.MirroredStrategy().scope():
    images, labels = keras.Input((*SIZE, 3)), keras.Input((LENGTH,), dtype="int32")
    straight = TPSRectifier()(keras.layers.Rescaling(1 / 127.5, -1)(images))
    features = ResNetEncoder(width=0.125, blocks=(1, 1, 1, 1))(straight)
    decoder = AttentionDecoder(len(CHARSET), LENGTH, units=128, attention_units=64, ctc_weight=0.5)
    # The two models share their weights. In training, the decoder is fed the true characters.
    trainer = keras.Model((images, labels), decoder(features, labels=labels))
    reader = keras.Model(images, decoder(features))
    rate = keras.optimizers.schedules.CosineDecay(3e-3, steps)
    trainer.compile(keras.optimizers.Adam(rate), loss=decoder.loss)

batches = words.shuffle(10_000).repeat().batch(16).prefetch(2)
trainer.fit(batches, steps_per_epoch=steps, shuffle=False, verbose=2)
(some_images, _), _ = next(iter(words.batch(8)))
print(decoder.decode(reader(some_images), CHARSET))

# The file takes (1, 32, 100, 3) float pixels, and gives each step's class, or 0.
archive = keras.export.ExportArchive()
archive.track(reader)
one_image = tf.TensorSpec((1, *SIZE, 3))
archive.add_endpoint("serve", lambda image: decoder.tokens(reader(image)), [one_image])
archive.write_out(str(out / "saved_model"), verbose=False)
converter = tf.lite.TFLiteConverter.from_saved_model(str(out / "saved_model"))
(out / "words.tflite").write_bytes(converter.convert())
