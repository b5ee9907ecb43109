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
        try crop.resizeInput(named: "image", toShape: Tensor.Shape([1, image.height, image.width, 3]))
        try crop.allocateTensors()
        try crop.invoke(with: ["image": rgb(of: image)])

        let points = try crop.output(named: "characters").data.withUnsafeBytes { Array($0.bindMemory(to: UInt32.self)) }
        let confidence = try crop.output(named: "confidence").data.withUnsafeBytes { $0.load(as: Float.self) }
        let scalars = points.filter { $0 != 0 }.compactMap { Unicode.Scalar($0) }
        return (String(String.UnicodeScalarView(scalars)), confidence)
    }

    private func rgb(of image: CGImage) throws -> Data {
        guard let context = CGContext(
            data: nil, width: image.width, height: image.height, bitsPerComponent: 8,
            bytesPerRow: 4 * image.width, space: CGColorSpaceCreateDeviceRGB(),
            bitmapInfo: CGImageAlphaInfo.noneSkipLast.rawValue
        ), let bytes = context.data?.assumingMemoryBound(to: UInt8.self) else { throw Failure.undrawableImage }
        let whole = CGRect(x: 0, y: 0, width: image.width, height: image.height)
        // On grey where it is transparent, so that both black and white text show.
        context.setFillColor(red: 0.5, green: 0.5, blue: 0.5, alpha: 1)
        context.fill(whole)
        context.draw(image, in: whole)
        return withExtendedLifetime(context) {
            Data((0..<(3 * image.width * image.height)).map { bytes[$0 / 3 * 4 + $0 % 3] })
        }
    }
}
