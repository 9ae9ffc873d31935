package io.asymkv.mirror.protocol;

/** The called node's end of a connection. Its methods are thread-safe, and never block. */
public interface InboundConnection {
  /** Is told what arrives, by one thread at a time, and must not block. */
  interface Listener {
    void onMessage(Message message);

    /** The connection has ended, whichever side ended it. */
    void onClose();
  }

  /** Sends a message after all earlier ones. The sender bounds how much is under way. */
  void send(Message message);

  /** Ends the connection. Messages that are still under way may be lost. */
  void close();
}
