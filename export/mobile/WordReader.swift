// NOT COMPILED OR RUN by this project. It follows read_word.py, which is tested.
// Needs the TensorFlowLiteSwift pod, 2.17 or later. Use one reader for each thread.

import CoreGraphics
import Foundation
import TensorFlowLite

final class WordReader {
    typealias Word = (text: String, confidence: Float)
    enum Failure: Error { case notExportedByKerasStr, undrawableImage }

    private struct Input: Decodable { let height: Int, width: Int, channels: Int, resize: String, grey: String? }
    private struct Config: Decodable { let charset: String, input: Input }
    private struct Metadata: Decodable { let model: Config }

    private let lineFirst = 4.5, secondLooks = 0.7...8.0, doubt: Float = 0.9, guess: Float = 0.2
    private let lineStep = 32, widestLine = 32768
    private let faint = 16.0, stronger = 2.5

    private let charset: [Unicode.Scalar]
    private let input: Input
    private let words: SignatureRunner
    private let lines: SignatureRunner?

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
        let interpreter = try Interpreter(modelPath: path)
        words = try interpreter.signatureRunner(with: "serving_default")
        lines = interpreter.signatureKeys.contains("line") ? try interpreter.signatureRunner(with: "line") : nil
    }

    /// `image` is an upright, opaque crop.
    func read(_ image: CGImage) throws -> Word {
        // 2. Take the look that suits the crop's shape, and the other one too when in doubt.
        guard let lines else { return try asWord(image) }
        let aspect = Double(image.width) / Double(image.height)
        let first = try aspect >= lineFirst ? asLine(image, lines) : asWord(image)
        if first.confidence >= doubt || !secondLooks.contains(aspect) { return first }
        let isPlainWord = (3...10).contains(first.text.count) && first.text.allSatisfy { $0.isASCII && $0.isLetter }
        if aspect < lineFirst && first.confidence > guess && isPlainWord { return first }
        let second = try aspect >= lineFirst ? asWord(image) : asLine(image, lines)
        return second.confidence > first.confidence ? second : first
    }

    private func asWord(_ image: CGImage) throws -> Word {
        try run(words, ["pixels": Data(pixels(of: image, width: input.width, height: input.height))])
    }

    private func asLine(_ image: CGImage, _ lines: SignatureRunner) throws -> Word {
        try lines.allocateTensors()
        let height = try lines.input(named: "line").shape.dimensions[1]
        let steps = Int(Double(image.width * height) / Double(image.height * lineStep) + 0.75)
        let width = min(max(steps, 1) * lineStep, widestLine)
        try lines.resizeInput(named: "line", toShape: Tensor.Shape([1, height, width, input.channels]))
        try lines.allocateTensors()
        return try run(lines, ["line": Data(pixels(of: image, width: width, height: height))])
    }

    // 3. Convert to grey or RGB, and stretch with an antialiasing filter, the width first.
    private func pixels(of image: CGImage, width: Int, height: Int) throws -> [UInt8] {
        let colours = try colours(of: image)
        func stretched(_ plane: ([UInt8]) -> UInt8) -> [UInt8] {
            let narrowed = stretch(colours.map(plane), from: image.width, to: width, inner: 1)
            return stretch(narrowed, from: image.height, to: height, inner: width)
        }
        func planes() -> [[UInt8]] { (0..<3).map { channel in stretched { $0[channel] } } }
        if input.channels == 3 {
            let rgb = planes()
            return (0..<(3 * width * height)).map { rgb[$0 % 3][$0 / 3] }
        }
        let luma = stretched { rgb in
            UInt8(zip(rgb, [19595, 38470, 7471]).reduce(32768) { $0 + Int($1.0) * $1.1 } >> 16)
        }
        if input.grey != "strongest" || spread(luma) >= faint { return luma }
        let strongest = planes().max { spread($0) < spread($1) }!
        return spread(strongest) > stronger * spread(luma) ? strongest : luma
    }

    private func run(_ runner: SignatureRunner, _ inputs: [String: Data]) throws -> Word {
        // 4. Run the model on the bytes as they are: it normalises them itself.
        try runner.invoke(with: inputs)
        let tokens = try runner.output(named: "tokens").data.withUnsafeBytes { Array($0.bindMemory(to: Int32.self)) }
        let confidence = try runner.output(named: "confidence").data.withUnsafeBytes { $0.load(as: Float.self) }

        // 5. Token n is the n-th character of the charset, and 0 is none.
        // For a right-to-left script, port `as_typed` from read_word.py too.
        var text = String.UnicodeScalarView()
        for token in tokens where token > 0 { text.append(charset[Int(token) - 1]) }
        return (String(text), confidence)
    }

    private func spread(_ values: [UInt8]) -> Double {
        let mean = values.reduce(0.0) { $0 + Double($1) } / Double(values.count)
        return (values.reduce(0.0) { $0 + pow(Double($1) - mean, 2) } / Double(values.count)).squareRoot()
    }

    private func colours(of image: CGImage) throws -> [[UInt8]] {
        guard let context = CGContext(
            data: nil, width: image.width, height: image.height, bitsPerComponent: 8,
            bytesPerRow: 4 * image.width, space: CGColorSpaceCreateDeviceRGB(),
            bitmapInfo: CGImageAlphaInfo.noneSkipLast.rawValue
        ), let bytes = context.data?.assumingMemoryBound(to: UInt8.self) else { throw Failure.undrawableImage }
        context.draw(image, in: CGRect(x: 0, y: 0, width: image.width, height: image.height))
        return withExtendedLifetime(context) {
            (0..<(image.width * image.height)).map { index in (0..<3).map { bytes[4 * index + $0] } }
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
