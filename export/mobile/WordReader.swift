// NOT COMPILED OR RUN by this project. It follows read_word.py, which is tested.
// Needs the TensorFlowLiteSwift pod, 2.17 or later. Use one reader for each thread.

import CoreGraphics
import Foundation
import TensorFlowLite

final class WordReader {
    enum Failure: Error { case undrawableImage }

    private let crop: SignatureRunner

    init(path: String) throws {
        crop = try Interpreter(modelPath: path).signatureRunner(with: "crop")
    }

    /// `image` is an upright crop of any size.
    func read(_ image: CGImage) throws -> (text: String, confidence: Float) {
        try crop.invoke(on: image, named: "image")
        let characters: [UInt32] = try crop.values(named: "characters")
        let confidence: [Float] = try crop.values(named: "confidence")
        return (String(paddedCodePoints: characters[...]), confidence[0])
    }
}

extension SignatureRunner {
    func invoke(on image: CGImage, named name: String) throws {
        try resizeInput(named: name, toShape: Tensor.Shape([1, image.height, image.width, 3]))
        try allocateTensors()
        try invoke(with: [name: rgb(of: image)])
    }

    /// An output's values after a run, as a flat list.
    func values<Value>(named name: String) throws -> [Value] {
        do {
            return try output(named: name).data.withUnsafeBytes { Array($0.bindMemory(to: Value.self)) }
        } catch SignatureRunnerError.allocateTensorsRequired {
            return []  // An empty tensor has no memory.
        }
    }
}

extension String {
    init(paddedCodePoints points: ArraySlice<UInt32>) {
        self.init(String.UnicodeScalarView(points.filter { $0 != 0 }.compactMap { Unicode.Scalar($0) }))
    }
}

private func rgb(of image: CGImage) throws -> Data {
    guard let context = CGContext(
        data: nil, width: image.width, height: image.height, bitsPerComponent: 8,
        bytesPerRow: 4 * image.width, space: CGColorSpaceCreateDeviceRGB(),
        bitmapInfo: CGImageAlphaInfo.noneSkipLast.rawValue
    ), let bytes = context.data?.assumingMemoryBound(to: UInt8.self) else { throw WordReader.Failure.undrawableImage }
    let whole = CGRect(x: 0, y: 0, width: image.width, height: image.height)
    // On grey where it is transparent, so that both black and white text show.
    context.setFillColor(red: 0.5, green: 0.5, blue: 0.5, alpha: 1)
    context.fill(whole)
    context.draw(image, in: whole)
    return withExtendedLifetime(context) {
        Data((0..<(3 * image.width * image.height)).map { bytes[$0 / 3 * 4 + $0 % 3] })
    }
}
