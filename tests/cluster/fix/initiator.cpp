// A QuickFIX initiator for a test to drive. It sends each FIX message that it reads on standard
// input, and prints what the engine tells its application, one line for each thing.
//
//     initiator SETTINGS DICTIONARY

#include <quickfix/Application.h>
#include <quickfix/FileStore.h>
#include <quickfix/Session.h>
#include <quickfix/SocketInitiator.h>

#include <iostream>
#include <mutex>

class Relay : public FIX::NullApplication {
 public:
  explicit Relay(const FIX::SessionSettings& settings) : settings_(settings) {}

  void onLogon(const FIX::SessionID& id) override { print("logon", id, ""); }
  void onLogout(const FIX::SessionID& id) override { print("logout", id, ""); }

  void toAdmin(FIX::Message& message, const FIX::SessionID& id) override {
    if (message.getHeader().getField(FIX::FIELD::MsgType) == FIX::MsgType_Logon) {
      message.setField(FIX::FIELD::Password, settings_.get(id).getString("Password"));
    }
    print("sent", id, message.toString());
  }

  void fromAdmin(const FIX::Message& message, const FIX::SessionID& id) noexcept override {
    print("admin", id, message.toString());
  }

  void fromApp(const FIX::Message& message, const FIX::SessionID& id) noexcept override {
    print("report", id, message.toString());
  }

 private:
  void print(const char* what, const FIX::SessionID& id, const std::string& text) {
    std::lock_guard<std::mutex> guard(printing_);
    std::cout << what << ' ' << id.getSenderCompID().getValue() << ' ' << text << std::endl;
  }

  const FIX::SessionSettings& settings_;
  std::mutex printing_;
};

int main(int, char** arguments) {
  FIX::SessionSettings settings(arguments[1]);
  FIX::DataDictionary dictionary(arguments[2]);
  Relay relay(settings);
  FIX::FileStoreFactory store(settings);
  FIX::SocketInitiator initiator(relay, store, settings);
  initiator.start();
  for (std::string line; std::getline(std::cin, line);) {
    FIX::Message message(line, dictionary);
    FIX::Session::sendToTarget(message);
  }
  initiator.stop();
}
