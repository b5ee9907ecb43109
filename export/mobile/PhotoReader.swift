// NOT COMPILED OR RUN by this project. It follows read_photo.py, which is tested.
// Needs WordReader.swift beside it. Use one reader for each thread.

import CoreGraphics
import TensorFlowLite

struct PhotoWord {
    let text: String
    let confidence: Float
    let line: Int
    /// In the photo's pixels, clockwise from the word's top left.
    let polygon: [CGPoint]
}

final class PhotoReader {
    private let runner: SignatureRunner

    /// `path` is a .tflite file exported with --photo.
    init(path: String) throws {
        runner = try Interpreter(modelPath: path).signatureRunner(with: "serving_default")
    }

    /// The words in reading order. `photo` is upright, and of any size.
    func read(_ photo: CGImage) throws -> [PhotoWord] {
        try runner.invoke(on: photo, named: "photo")
        let characters: [UInt32] = try runner.values(named: "characters")
        let confidence: [Float] = try runner.values(named: "confidence")
        let line: [Int32] = try runner.values(named: "line")
        let polygon: [Float] = try runner.values(named: "polygon")

        return line.indices.map { row -> PhotoWord in
            let length = characters.count / line.count, size = polygon.count / line.count
            let text = String(paddedCodePoints: characters[(row * length)..<((row + 1) * length)])
            let points = stride(from: row * size, to: (row + 1) * size, by: 2).map {
                CGPoint(x: CGFloat(polygon[$0]), y: CGFloat(polygon[$0 + 1]))
            }
            return PhotoWord(text: text, confidence: confidence[row], line: Int(line[row]), polygon: points)
        }
    }
}
