// NOT COMPILED OR RUN by this project. It follows read_word.py, which is tested.
// Needs the TensorFlowLiteSwift pod, 2.17 or later. Use one reader for each thread.

import CoreGraphics
import Foundation
import TensorFlowLite

final class WordReader {
    enum Failure: Error { case notExportedByKerasStr, undrawableImage }

    private struct Input: Decodable { let height: Int, width: Int, channels: Int, resize: String }
    private struct Config: Decodable { let charset: String, input: Input }
    private struct Metadata: Decodable { let model: Config }

    private let charset: [Unicode.Scalar]
    private let input: Input
    private let runner: SignatureRunner

    init(path: String) throws {
        // 1. The metadata is JSON, with its length in the four bytes before it.
        let content = try Data(contentsOf: URL(fileURLWithPath: path))
        guard let start = content.range(of: Data("{\"format_version\"".utf8))?.lowerBound, start >= 4 else {
            throw Failure.notExportedByKerasStr
        }
        let length = content[(start - 4)..<start].reversed().reduce(0) { $0 * 256 + Int($1) }
        let config = try JSONDecoder().decode(Metadata.self, from: content.subdata(in: start..<(start + length))).model
        charset = Array(config.charset.unicodeScalars)
        input = config.input
        runner = try Interpreter(modelPath: path).signatureRunner(with: "serving_default")
    }

    /// `image` is an upright, opaque crop.
    func read(_ image: CGImage) throws -> (text: String, confidence: Float) {
        // 2. Convert to grey or RGB, and stretch to the input size with an antialiasing filter.
        let narrowed = stretch(try values(of: image), from: image.width, to: input.width, inner: input.channels)
        let pixels = stretch(narrowed, from: image.height, to: input.height, inner: input.width * input.channels)

        // 3. Run the model on the bytes as they are: it normalises them itself.
        try runner.invoke(with: ["pixels": Data(pixels)])
        let tokens = try runner.output(named: "tokens").data.withUnsafeBytes { Array($0.bindMemory(to: Int32.self)) }
        let confidence = try runner.output(named: "confidence").data.withUnsafeBytes { $0.load(as: Float.self) }

        // 4. Token n is the n-th character of the charset, and 0 is none.
        var text = String.UnicodeScalarView()
        for token in tokens where token > 0 { text.append(charset[Int(token) - 1]) }
        return (String(text), confidence)
    }

    private func values(of image: CGImage) throws -> [UInt8] {
        guard let context = CGContext(
            data: nil, width: image.width, height: image.height, bitsPerComponent: 8,
            bytesPerRow: 4 * image.width, space: CGColorSpaceCreateDeviceRGB(),
            bitmapInfo: CGImageAlphaInfo.noneSkipLast.rawValue
        ), let bytes = context.data?.assumingMemoryBound(to: UInt8.self) else { throw Failure.undrawableImage }
        context.draw(image, in: CGRect(x: 0, y: 0, width: image.width, height: image.height))
        return withExtendedLifetime(context) {
            (0..<(image.width * image.height)).flatMap { index -> [UInt8] in
                let rgb = (0..<3).map { bytes[4 * index + $0] }
                let grey = zip(rgb, [19595, 38470, 7471]).reduce(32768) { $0 + Int($1.0) * $1.1 } >> 16
                return input.channels == 1 ? [UInt8(grey)] : rgb
            }
        }
    }

    /// Resizes the middle axis of (any, from, inner). Core Graphics scales with another filter.
    private func stretch(_ values: [UInt8], from: Int, to: Int, inner: Int) -> [UInt8] {
        let cubic = input.resize == "bicubic"
        let scale = Double(from) / Double(to)
        let blur = max(scale, 1)
        let reach = cubic ? 2 * blur : blur
        return (0..<(values.count / from * to)).map { index -> UInt8 in
            let first = index / (inner * to) * from * inner + index % inner
            let centre = (Double(index / inner % to) + 0.5) * scale
            var sum = 0.0, total = 0.0
            for k in max(Int(centre - reach + 0.5), 0)..<min(Int(centre + reach + 0.5), from) {
                let weight = kernel(abs(Double(k) + 0.5 - centre) / blur, cubic: cubic)
                sum += weight * Double(values[first + k * inner])
                total += weight
            }
            return UInt8(clamping: Int((sum / total).rounded()))
        }
    }

    private func kernel(_ x: Double, cubic: Bool) -> Double {
        if !cubic { return max(1 - x, 0) }
        if x < 1 { return (1.5 * x - 2.5) * x * x + 1 }
        return x < 2 ? ((2.5 - 0.5 * x) * x - 4) * x + 2 : 0
    }
}
