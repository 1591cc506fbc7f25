package dev.gatehouse.function.panel.totp;

import io.nayuki.qrcodegen.QrCode;

/** A QR code as an SVG path, with the quiet border that scanners need. */
record QrImage(int size, String path) {
  private static final int BORDER = 4;

  static QrImage of(String text) {
    QrCode code = QrCode.encodeText(text, QrCode.Ecc.MEDIUM);
    StringBuilder path = new StringBuilder();
    for (int y = 0; y < code.size; y++) {
      for (int x = 0; x < code.size; x++) {
        if (code.getModule(x, y)) {
          path.append('M').append(x + BORDER).append(' ').append(y + BORDER).append("h1v1h-1z");
        }
      }
    }
    return new QrImage(code.size + 2 * BORDER, path.toString());
  }
}
